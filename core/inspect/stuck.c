/* Finding a step that does not end, and ending its thread. */
#include "core/simulation/simulation.h"
#include "core/support/clock.h"
#include "inspect.h"

#include <link.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { ANSWER_NANOSECONDS = 10000000, RETRY_NANOSECONDS = 100000, HALT_SECONDS = 2 };

/* It is ignored by default, so one that arrives late is harmless. */
enum { HALT_SIGNAL = SIGURG };

/* These read what a running worker writes without a lock, so that the event loop need not publish
 * anything. A stale answer costs one more call, and the fields of a stuck worker do not change. */
#define UNSYNCHRONISED __attribute__((no_sanitize("thread"), noinline))

UNSYNCHRONISED static bool has_moved(const mw_worker *worker, uint64_t *serial) {
    uint64_t before = *serial;
    *serial = worker->context.serial;
    return *serial != before || !before || worker->status.done;
}

UNSYNCHRONISED static mw_stuck step_of(const mw_worker *worker) {
    const mw_context *context = &worker->context;
    return (mw_stuck){worker->focus.event->key, context->id, context->group, context->event,
                      context->serial};
}

bool mw_sim_find_stuck(mw_sim *sim, uint64_t *serials, mw_stuck *stuck) {
    bool found = false, waited = false;
    for (uint32_t i = 0; sim->common.phase != MW_PHASE_IDLE && i < sim->common.config.threads;
         i++) {
        const mw_worker *worker = sim->common.workers[i];
        if (has_moved(worker, &serials[i])) continue;
        /* A worker that is merely idle answers the request to poll from mw_sim_wait, or goes back
         * to sleep. */
        if (!waited) nanosleep(&(struct timespec){0, ANSWER_NANOSECONDS}, NULL);
        waited = true;
        if (!atomic_load(&worker->messages.inbox->must_poll) ||
            atomic_load(&worker->messages.inbox->wakeup.sleeping) || has_moved(worker, &serials[i]))
            continue;
        mw_stuck step = step_of(worker);
        if (!found || mw_key_less(&step.key, &stuck->key)) *stuck = step;
        found = true;
    }
    return found;
}

typedef struct range {
    uintptr_t start, size;
} range;

/* The code in which a thread may hold a lock that the rest of the process needs. */
typedef struct unsafe_code {
    uintptr_t interpreter;
    MW_VECTOR(range) ranges;
} unsafe_code;

typedef struct halt_request {
    const unsafe_code *unsafe;
    atomic_bool ended;
    bool counted;
} halt_request;

static int note_library(struct dl_phdr_info *library, size_t size, void *argument) {
    (void)size;
    unsafe_code *unsafe = argument;
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        range code = {library->dlpi_addr + segment->p_vaddr, segment->p_memsz};
        if (segment->p_type != PT_LOAD || unsafe->interpreter - code.start < code.size) continue;
        if (!MW_PUSH(unsafe->ranges, code)) return -1;
    }
    return 0;
}

/* 0 where it is not known, and then no thread is ended. */
static uintptr_t program_counter(const ucontext_t *context) {
#if defined(__x86_64__)
    return (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    return context->uc_mcontext.pc;
#else
    (void)context;
    return 0;
#endif
}

static void end_if_safe(int number, siginfo_t *signal, void *context) {
    (void)number;
    uintptr_t at = program_counter(context);
    if (!at || signal->si_code != SI_QUEUE || signal->si_pid != getpid()) return;
    halt_request *given = signal->si_value.sival_ptr;
    const unsafe_code *unsafe = given->unsafe;
    for (size_t i = 0; i < unsafe->ranges.count; i++)
        if (at - unsafe->ranges.at[i].start < unsafe->ranges.at[i].size) return;
    atomic_store(&given->ended, true);
    syscall(SYS_exit, 0); /* pthread_exit would unwind through the interpreter */
}

/* Returns whether any thread is still running. */
static bool signal_threads(mw_sim *sim, halt_request *requests) {
    pthread_mutex_lock(&sim->common.lock);
    for (uint32_t i = 0; i < sim->started; i++) {
        if (requests[i].counted) continue;
        requests[i].counted = atomic_load(&requests[i].ended);
        sim->common.running -= requests[i].counted;
        if (!requests[i].counted)
            pthread_sigqueue(sim->threads[i], HALT_SIGNAL,
                             (union sigval){.sival_ptr = &requests[i]});
    }
    bool running = sim->common.running;
    pthread_mutex_unlock(&sim->common.lock);
    nanosleep(&(struct timespec){0, RETRY_NANOSECONDS}, NULL);
    return running;
}

bool mw_sim_halt(mw_sim *sim, uintptr_t interpreter) {
    mw_abort(&sim->common, "halted");
    unsafe_code unsafe = {.interpreter = interpreter};
    halt_request *requests = calloc(sim->common.config.threads, sizeof *requests);
    bool running = true;
    if (requests && dl_iterate_phdr(note_library, &unsafe) == 0) {
        for (uint32_t i = 0; i < sim->common.config.threads; i++) requests[i].unsafe = &unsafe;
        struct sigaction former,
            action = {.sa_sigaction = end_if_safe, .sa_flags = SA_SIGINFO | SA_RESTART};
        sigaction(HALT_SIGNAL, &action, &former);
        int64_t deadline = mw_nanoseconds() + HALT_SECONDS * (int64_t)MW_SECOND;
        while (running && mw_nanoseconds() < deadline) running = signal_threads(sim, requests);
        sigaction(HALT_SIGNAL, &former, NULL);
        nanosleep(&(struct timespec){0, ANSWER_NANOSECONDS}, NULL); /* for a handler under way */
    }
    if (!running) mw_sim_destroy(sim);
    free(unsafe.ranges.at);
    free(requests);
    return !running;
}
