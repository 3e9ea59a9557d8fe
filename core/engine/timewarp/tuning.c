#include "tuning.h"

#include "core/history/log.h"

#include <math.h>

enum {
    LEAST_BUDGET = 8,
    FIRST_BUDGET = 256,
    CACHED_BUDGET = 2048,    /* the history of so many events still fits the cache */
    MOST_BUDGET = 1 << 16,   /* for models whose workers take turns within one instant */
    WINDOW_BUDGET = 1 << 20, /* with a fixed window, only a bound on memory */
    MOST_BURST = 256,
    BURST_NANOSECONDS = 200000,
    RANK_BURST_FACTOR = 4, /* since a poll that calls MPI takes ten times as long */
    FIRST_PERIOD = 8,
    MOST_PERIOD = 64,
    MOST_SPAN = 512,
    TYPICAL_RECORD = 256
};

static uint32_t clamp(double value, uint32_t low, uint32_t high) {
    return (uint32_t)fmin(fmax(value, low), high);
}

static void derive(mw_tuning *tuning, const mw_config *config) {
    uint32_t pace = tuning->budget < CACHED_BUDGET ? tuning->budget : CACHED_BUDGET;
    tuning->gvt_period = config->gvt_period ? config->gvt_period : pace / 3;
    double burst = fmin(BURST_NANOSECONDS / tuning->event_cost, MOST_BURST);
    if (config->network) burst *= RANK_BURST_FACTOR;
    tuning->burst = clamp(fmin(burst, tuning->gvt_period), 1, pace / 4);
}

void mw_tuning_start(mw_tuning *tuning, const mw_config *config) {
    *tuning = (mw_tuning){.budget = config->window > 0 ? WINDOW_BUDGET : FIRST_BUDGET,
                          .checkpoint_period =
                              config->checkpoint_period ? config->checkpoint_period : FIRST_PERIOD,
                          .event_cost = 2000};
    derive(tuning, config);
}

static void end_epoch(mw_tuning *tuning, const mw_config *config, const mw_stats *stats) {
    double processed = (double)(stats->processed - tuning->epoch.processed);
    double waste = (double)(stats->rolled_back - tuning->epoch.rolled_back) / processed;
    if (config->window > 0) {
        /* Only an emergency brake, for a window so wide that rollbacks feed on each other. */
        double budget = tuning->budget * (waste < 0.25 && tuning->throttled ? 2.0 : 1);
        if (waste > 0.5) budget = fmin(budget / 2, FIRST_BUDGET);
        tuning->budget = clamp(budget, LEAST_BUDGET, WINDOW_BUDGET);
    } else {
        double factor = waste > 0.3 ? 0.5 : waste > 0.1 ? 0.8 : 1;
        if (tuning->throttled && waste < (tuning->budget < CACHED_BUDGET ? 0.05 : 0.01))
            factor = waste < 0.002 ? 2 : 1.25;
        if (tuning->budget > CACHED_BUDGET && waste > 0.03) factor = fmin(factor, 0.8);
        tuning->budget = clamp(tuning->budget * factor, LEAST_BUDGET, MOST_BUDGET);
    }
    /* Out of order, a wrong event's successors can outrun its anti-message for ever. */
    tuning->in_order = tuning->budget == LEAST_BUDGET && waste > 0.5;
    if (!config->checkpoint_period && tuning->saves) {
        /* Minimises saving / period + rollback rate * period / 2 * the cost of an event. */
        double rate = (double)(stats->rollbacks - tuning->epoch.rollbacks + 1) / processed;
        double best = sqrt(2 * tuning->save_cost / tuning->saves / (rate * tuning->event_cost));
        tuning->checkpoint_period =
            clamp((tuning->checkpoint_period + best + 1) / 2, 1, MOST_PERIOD);
    }
    tuning->epoch = *stats;
    tuning->throttled = false;
    tuning->save_cost = tuning->saves = 0;
}

void mw_tuning_update(mw_tuning *tuning, const mw_config *config, const mw_stats *stats,
                      uint64_t events, int64_t nanoseconds) {
    /* Capped, since being descheduled says nothing about the model. */
    double cost = fmin((double)(nanoseconds + 1) / (double)events, tuning->event_cost * 4);
    tuning->event_cost += (cost - tuning->event_cost) / 8;
    uint64_t epoch =
        clamp(tuning->budget * 4.0, 256, config->window > 0 ? 1024 : CACHED_BUDGET * 4);
    if (stats->processed - tuning->epoch.processed >= epoch) end_epoch(tuning, config, stats);
    derive(tuning, config);
}

uint32_t mw_tuning_span(const mw_tuning *tuning, size_t lps) {
    if (tuning->checkpoint_period == 1) return 0;
    double records = 2.0 * (double)lps * (tuning->checkpoint_period - 1) * TYPICAL_RECORD;
    double checkpoints = (double)lps * tuning->save_bytes;
    return clamp(ceil(records / MW_CHUNK_BYTES), 0, MOST_SPAN) +
           clamp(checkpoints / MW_CHUNK_BYTES, 0, MOST_SPAN * 4);
}

void mw_tuning_saved(mw_tuning *tuning, size_t size, bool encoded) {
    double bytes = (double)size;
    tuning->saves++;
    tuning->save_cost += encoded ? 250 + 6 * bytes : 30 + bytes / 8;
    tuning->save_bytes += ((size <= MW_MAX_LOGGED_STATE ? bytes : 0) - tuning->save_bytes) / 64;
}
