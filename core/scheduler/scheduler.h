/* The interface of every scheduler.
 *
 * Under all but `owned`, threads draw LPs from a pool. A scheduler only chooses what a thread does
 * in a turn; rollback, commit and GVT are the engine's, so no choice can change a result.
 * The schedulers' files cite sections of Gupta, "Pending Event Set Management in Parallel Discrete
 * Event Simulation". */
#ifndef MW_CORE_SCHEDULER_SCHEDULER_H
#define MW_CORE_SCHEDULER_SCHEDULER_H

#include "core/moonwarp.h"
#include "queues/queue.h"

#pragma GCC visibility push(default)
/* ffi: begin */
struct mw_pool;
struct mw_turn;

typedef struct mw_scheduler {
    const char *name, *summary;
    const mw_queue_option *options; /* the fields of mw_config that it takes; ends at a NULL name */
    bool has_bags;                  /* its pool is a carousel, and not a schedule queue */
    /* Fills a turn from the pool. NULL if each worker keeps to its own LPs. */
    void (*plan)(struct mw_pool *pool, const mw_config *config, struct mw_turn *turn);
} mw_scheduler;
/* ffi: end */
#pragma GCC visibility pop

// clang-format off
#define MW_SCHEDULE_QUEUES_OPTION \
    {"schedule_queues", "1", "groups of threads and LPs, each with a schedule queue"}
// clang-format on

#endif
