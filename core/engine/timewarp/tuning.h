/* What a worker has measured of its own work, and how often it therefore saves state. It also feeds
 * the throttle. Nothing here can change a result. */
#ifndef MW_CORE_ENGINE_TIMEWARP_TUNING_H
#define MW_CORE_ENGINE_TIMEWARP_TUNING_H

#include "throttle.h"

typedef struct mw_tuning {
    uint32_t checkpoint_period; /* for state that is dear to save */
    size_t periodic_lps;        /* the worker's LPs that have such state */
    double event_cost;          /* nanoseconds, smoothed */
    double save_cost;           /* nanoseconds, estimated from the size, since the epoch began */
    double save_bytes;          /* of the log, that a checkpoint takes; smoothed */
    mw_stats epoch;             /* the counts when it began */
    uint32_t saves;
} mw_tuning;

void mw_tuning_start(mw_tuning *tuning, mw_throttle *throttle, const mw_config *config);
/* Learns from a burst of `events` that took `nanoseconds`. */
void mw_tuning_update(mw_tuning *tuning, mw_throttle *throttle, const mw_worker *worker,
                      uint64_t events, int64_t nanoseconds);
/* The chunks of history that let each LP go a period between checkpoints. */
uint32_t mw_tuning_span(const mw_tuning *tuning);

void mw_tuning_saved(mw_tuning *tuning, size_t size, bool encoded);

#endif
