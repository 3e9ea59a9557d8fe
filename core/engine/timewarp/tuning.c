#include "tuning.h"

#include "core/support/clamp.h"

enum { FIRST_PERIOD = 8, MOST_PERIOD = 64, MOST_SPAN = 512, TYPICAL_RECORD = 256 };

void mw_tuning_start(mw_tuning *tuning, mw_throttle *throttle, const mw_config *config) {
    *tuning = (mw_tuning){.checkpoint_period =
                              config->checkpoint_period ? config->checkpoint_period : FIRST_PERIOD,
                          .event_cost = 2000};
    mw_throttle_start(throttle, config, tuning->event_cost);
}

static void end_epoch(mw_tuning *tuning, mw_throttle *throttle, const mw_config *config,
                      const mw_stats *stats) {
    double processed = (double)(stats->processed - tuning->epoch.processed);
    mw_throttle_adapt(throttle, config,
                      (double)(stats->rolled_back - tuning->epoch.rolled_back) / processed);
    if (!config->checkpoint_period && tuning->saves) {
        /* Minimises saving / period + rollback rate * period / 2 * the cost of an event. */
        double rate = (double)(stats->rollbacks - tuning->epoch.rollbacks + 1) / processed;
        double best = sqrt(2 * tuning->save_cost / tuning->saves / (rate * tuning->event_cost));
        tuning->checkpoint_period =
            mw_clamp((tuning->checkpoint_period + best + 1) / 2, 1, MOST_PERIOD);
    }
    tuning->epoch = *stats;
    tuning->save_cost = tuning->saves = 0;
}

void mw_tuning_update(mw_tuning *tuning, mw_throttle *throttle, const mw_worker *worker,
                      uint64_t events, int64_t nanoseconds) {
    const mw_config *config = &worker->common->config;
    /* Capped, since being descheduled says nothing about the model. */
    double cost = fmin((double)(nanoseconds + 1) / (double)events, tuning->event_cost * 4);
    tuning->event_cost += (cost - tuning->event_cost) / 8;
    if (worker->stats.processed - tuning->epoch.processed >= mw_throttle_epoch(throttle, config))
        end_epoch(tuning, throttle, config, &worker->stats);
    mw_throttle_pace(throttle, config, tuning->event_cost);
}

uint32_t mw_tuning_span(const mw_tuning *tuning) {
    if (tuning->checkpoint_period == 1) return 0;
    double lps = (double)tuning->periodic_lps;
    double records = 2.0 * lps * (tuning->checkpoint_period - 1) * TYPICAL_RECORD;
    return mw_clamp(ceil(records / MW_CHUNK_BYTES), 0, MOST_SPAN) +
           mw_clamp(lps * tuning->save_bytes / MW_CHUNK_BYTES, 0, MOST_SPAN * 4);
}

void mw_tuning_saved(mw_tuning *tuning, size_t size, bool encoded) {
    double bytes = (double)size;
    tuning->saves++;
    tuning->save_cost += encoded ? 250 + 6 * bytes : 30 + bytes / 8;
    tuning->save_bytes += ((size <= MW_MAX_LOGGED_STATE ? bytes : 0) - tuning->save_bytes) / 64;
}
