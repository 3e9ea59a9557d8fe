/* When each LP's state is saved. Nothing here can change a result.
 *
 * Frequent saves waste time, and rare ones make a rollback coast far. Each LP's period balances the
 * two, by what its last save cost (Young, "A First Order Approximation to the Optimum Checkpoint
 * Interval"). Coasting needs the log back to the checkpoint, so the span of the log that is kept
 * grows until it forces few saves of large states. Each worker has its own. */
#ifndef MW_CORE_ENGINE_TIMEWARP_CHECKPOINTS_H
#define MW_CORE_ENGINE_TIMEWARP_CHECKPOINTS_H

#include "core/worker/worker.h"

/* From this size on, a state's saves are timed, and it has a period of its own. */
enum { MW_LARGE_STATE = 1024 };

/* Times are in nanoseconds. */
typedef struct mw_checkpoints {
    size_t lps;               /* of the worker, whose state is not copied at every event */
    double rollback_rate;     /* for each event */
    double events, rollbacks; /* behind that rate; older ones count less */

    /* Small states, which share a period. Their cost is estimated from their size. */
    uint32_t period;
    uint32_t saves;    /* since the period was set */
    double save_cost;  /* of those */
    double save_bytes; /* of the log, that a checkpoint takes; smoothed */

    /* Large states. */
    size_t largest;
    int64_t began;        /* the save under way; 0 if it is not timed */
    bool forced;          /* by the span */
    double forced_cost;   /* of such saves, in about the last two spans */
    double event_time;    /* likewise, of events */
    double span;          /* in chunks; small states may need more */
    uint32_t span_set_at; /* the serial of the log, when it last had gone a span */
} mw_checkpoints;

void mw_checkpoints_start(mw_checkpoints *self, const mw_config *config);
/* Learns from an epoch with these counts. */
void mw_checkpoints_adapt(mw_checkpoints *self, const mw_worker *worker, uint64_t events,
                          uint64_t rollbacks, double event_cost);

/* Around a save. `forced` means before the LP's period is out. The second returns the LP's next
 * period, and sets `took`, or leaves it if the save was not timed. */
void mw_checkpoints_begin(mw_checkpoints *self, bool forced);
uint32_t mw_checkpoints_end(mw_checkpoints *self, const mw_common *common, size_t size,
                            bool encoded, double event_cost, int64_t *took);

/* The chunks of history to keep, so that each LP can go a period between checkpoints. */
uint32_t mw_checkpoints_span(const mw_checkpoints *self);
/* The bytes that the log may hold on account of large states. */
size_t mw_checkpoints_allowance(const mw_checkpoints *self);

#endif
