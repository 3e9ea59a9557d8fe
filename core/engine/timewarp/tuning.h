/* What a worker has measured of its own work, from which the throttle and the checkpoints learn.
 * Each worker has its own. */
#ifndef MW_CORE_ENGINE_TIMEWARP_TUNING_H
#define MW_CORE_ENGINE_TIMEWARP_TUNING_H

#include "checkpoints.h"
#include "throttle.h"

typedef struct mw_tuning {
    double event_cost; /* nanoseconds, smoothed, without saving or restoring large states */
    mw_stats epoch;    /* the counts when the throttle and the checkpoints last adapted */
    mw_checkpoints checkpoints;
} mw_tuning;

void mw_tuning_start(mw_tuning *tuning, mw_throttle *throttle, const mw_config *config);
/* Learns from a burst of `events` that took `nanoseconds`. */
void mw_tuning_update(mw_tuning *tuning, mw_throttle *throttle, const mw_worker *worker,
                      uint64_t events, int64_t nanoseconds);

#endif
