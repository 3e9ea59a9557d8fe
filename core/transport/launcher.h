/* What it takes to start mpirun and to talk to rank 0 through its standard streams. A child serves
 * one thread at a time. */
#ifndef MW_CORE_TRANSPORT_LAUNCHER_H
#define MW_CORE_TRANSPORT_LAUNCHER_H

#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(default)
/* ffi: begin */
/* The descriptors are this process's ends of the child's three streams. */
typedef struct mw_child {
    int pid, input, output, errors;
} mw_child;

/* Starts a program from PATH, in a process group of its own, so that Ctrl-C reaches only this
 * process. `words` ends at a NULL. Returns an errno, or 0. */
int mw_child_start(mw_child *child, const char *const *words);
/* Closes the child's input and waits for it to end. After `grace` seconds it is told to, and a few
 * seconds later it is killed. Doing this twice is harmless. */
void mw_child_end(mw_child *child, double grace);

/* False if the other end has gone. */
bool mw_stream_write(int stream, const void *bytes, size_t size);
/* Never waits. Returns the bytes read, or -1 at the end of the stream. */
int mw_stream_read(int stream, void *bytes, int size);
/* Until either can be read, a signal comes or the time is up. A negative stream is left out. */
void mw_stream_wait(int first, int second, double seconds);
/* Sends standard output to standard error from now on, and returns the stream that it was. */
int mw_stream_claim_output(void);

/* The cores to which this process is bound, or 0 if it may use them all. */
int mw_bound_cores(void);
/* ffi: end */
#pragma GCC visibility pop

#endif
