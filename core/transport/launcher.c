#include "launcher.h"

#include "core/support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STREAMS = 3, SECONDS_TO_OBEY = 5 };

static int spawn(mw_child *child, const char *const *words, int pairs[STREAMS][2]) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    int code = 0;
    for (int i = 0; i < STREAMS && !code; i++)
        code = posix_spawn_file_actions_adddup2(&actions, pairs[i][1], i);
    pid_t pid = 0;
    if (!code)
        code = posix_spawnp(&pid, words[0], &actions, &attributes, (char *const *)words, environ);
    if (!code) *child = (mw_child){pid, pairs[0][0], pairs[1][0], pairs[2][0]};
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return code;
}

/* Sockets, since a write to one can be kept from raising SIGPIPE. */
int mw_child_start(mw_child *child, const char *const *words) {
    int pairs[STREAMS][2], made = 0;
    while (made < STREAMS && !socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pairs[made]))
        made++;
    int code = made < STREAMS ? errno : spawn(child, words, pairs);
    while (made--) {
        close(pairs[made][1]);
        if (code) close(pairs[made][0]);
    }
    return code;
}

/* Reads meanwhile, since a child may not end while it has output to write. */
static bool has_ended(const mw_child *child, double seconds) {
    int64_t end = mw_nanoseconds() + (int64_t)(seconds * MW_SECOND);
    char unwanted[4096];
    while (waitpid(child->pid, NULL, WNOHANG) == 0) {
        if (mw_nanoseconds() >= end) return false;
        if (mw_stream_read(child->output, unwanted, sizeof unwanted) <= 0 &&
            mw_stream_read(child->errors, unwanted, sizeof unwanted) <= 0)
            mw_stream_wait(-1, -1, 0.001);
    }
    return true;
}

void mw_child_end(mw_child *child, double grace) {
    if (!child->pid) return;
    shutdown(child->input, SHUT_WR);
    if (!has_ended(child, grace) && !kill(child->pid, SIGTERM) &&
        !has_ended(child, SECONDS_TO_OBEY) && !kill(child->pid, SIGKILL))
        has_ended(child, SECONDS_TO_OBEY);
    close(child->input);
    close(child->output);
    close(child->errors);
    *child = (mw_child){0, -1, -1, -1};
}

bool mw_stream_write(int stream, const void *bytes, size_t size) {
    for (const char *at = bytes; size;) {
        ssize_t written = send(stream, at, size, MSG_NOSIGNAL);
        if (written < 0 && errno == ENOTSOCK) written = write(stream, at, size);
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) return false;
        at += written;
        size -= (size_t)written;
    }
    return true;
}

int mw_stream_read(int stream, void *bytes, int size) {
    if (stream < 0) return -1;
    if (poll(&(struct pollfd){stream, POLLIN, 0}, 1, 0) <= 0) return 0;
    ssize_t count = read(stream, bytes, (size_t)size);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return 0;
    return count > 0 ? (int)count : -1;
}

void mw_stream_wait(int first, int second, double seconds) {
    int64_t span = (int64_t)(seconds * MW_SECOND);
    struct pollfd streams[] = {{first, POLLIN, 0}, {second, POLLIN, 0}};
    ppoll(streams, 2, &(struct timespec){span / MW_SECOND, span % MW_SECOND}, NULL);
}

int mw_stream_claim_output(void) {
    int stream = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STREAMS);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    return stream;
}

int mw_bound_cores(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed)) return 0;
    return CPU_COUNT(&allowed) < sysconf(_SC_NPROCESSORS_ONLN) ? CPU_COUNT(&allowed) : 0;
}
