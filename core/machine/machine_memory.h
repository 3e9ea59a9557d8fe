/* Finding how much memory this process can have. Any thread may call it. */
#ifndef MW_CORE_MACHINE_MACHINE_MEMORY_H
#define MW_CORE_MACHINE_MACHINE_MEMORY_H

#include <limits.h>
#include <stdint.h>

typedef struct mw_machine_memory {
    uint64_t bytes;
    char file[PATH_MAX]; /* that holds this limit; empty if it is the physical memory */
} mw_machine_memory;

/* The least of the physical memory and the limits of the process's control group and its ancestors,
 * in versions 1 and 2. Every path that is read begins with `prefix`: "" except in tests. */
void mw_find_machine_memory(const char *prefix, mw_machine_memory *memory);

#endif
