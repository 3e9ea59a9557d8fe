/* How optimistic a Time Warp worker is, how often it looks up from its work, and how often it saves
 * state. One for each worker. Nothing here can change a result.
 *
 * Optimism is a budget of events processed beyond GVT, not a span of time, so that it suits any
 * time scale. */
#ifndef MW_CORE_SCHEDULER_TUNING_H
#define MW_CORE_SCHEDULER_TUNING_H

#include "core/moonwarp.h"

typedef struct mw_tuning {
    uint32_t budget;
    uint32_t burst;             /* events between polls */
    uint32_t checkpoint_period; /* for state that is dear to save */
    uint32_t gvt_period;
    double event_cost; /* nanoseconds, smoothed */
    double save_cost;  /* nanoseconds, estimated from the size, since the epoch began */
    double save_bytes; /* of the log, that a checkpoint takes; smoothed */
    bool in_order;     /* only the earliest event may run, whatever the queue or the scheduler */
    bool throttled;    /* since the epoch began */
    mw_stats epoch;    /* the counts when it began */
    uint32_t saves;
} mw_tuning;

void mw_tuning_start(mw_tuning *tuning, const mw_config *config);
/* Learns from a burst of `events` that took `nanoseconds`. */
void mw_tuning_update(mw_tuning *tuning, const mw_config *config, const mw_stats *stats,
                      uint64_t events, int64_t nanoseconds);
/* The chunks of history that let each of `lps` LPs go a period between checkpoints. */
uint32_t mw_tuning_span(const mw_tuning *tuning, size_t lps);

void mw_tuning_saved(mw_tuning *tuning, size_t size, bool encoded);

#endif
