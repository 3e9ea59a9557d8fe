#include "tuning.h"

void mw_tuning_start(mw_tuning *tuning, mw_throttle *throttle, const mw_config *config) {
    *tuning = (mw_tuning){.event_cost = 2000};
    mw_checkpoints_start(&tuning->checkpoints, config);
    mw_throttle_start(throttle, config, tuning->event_cost);
}

static void end_epoch(mw_tuning *tuning, mw_throttle *throttle, const mw_worker *worker) {
    const mw_stats *stats = &worker->stats;
    uint64_t events = stats->processed - tuning->epoch.processed;
    mw_throttle_adapt(throttle, &worker->common->config,
                      (double)(stats->rolled_back - tuning->epoch.rolled_back) / (double)events);
    mw_checkpoints_adapt(&tuning->checkpoints, worker, events,
                         stats->rollbacks - tuning->epoch.rollbacks, tuning->event_cost);
    tuning->epoch = *stats;
}

void mw_tuning_update(mw_tuning *tuning, mw_throttle *throttle, const mw_worker *worker,
                      uint64_t events, int64_t nanoseconds) {
    const mw_config *config = &worker->common->config;
    /* Capped, since being descheduled says nothing about the model. */
    double cost = fmin(fmax((double)nanoseconds, 1) / (double)events, tuning->event_cost * 4);
    tuning->event_cost += (cost - tuning->event_cost) / 8;
    if (worker->stats.processed - tuning->epoch.processed >= mw_throttle_epoch(throttle, config))
        end_epoch(tuning, throttle, worker);
    mw_throttle_pace(throttle, config, tuning->event_cost);
}
