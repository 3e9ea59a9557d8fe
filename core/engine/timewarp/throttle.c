/* The budget bounds the live records before the next event. Those after it do not count, or a
 * straggler would wait for GVT to pass them. So that stragglers do not renew the budget without
 * end, a worker with a few budgets of records may not go beyond the latest. */
#include "throttle.h"

enum { MOST_BUDGETS = 3, MOST_LIVE = 1 << 18, MOST_LIVE_WHEN_TIGHT = 32 };

static void set_horizon(mw_worker *worker, const mw_key *next) {
    mw_optimism *optimism = &worker->optimism;
    double window = worker->sim->config.window;
    optimism->horizon = worker->limit;
    if (window > 0) {
        mw_key edge = mw_key_after_time(optimism->gvt.time + window);
        mw_key_lower(&optimism->horizon, &edge);
    }
    if (mw_log_live(&worker->log) < (size_t)optimism->tuning.budget * MOST_BUDGETS) return;
    mw_key frontier = mw_log_frontier(&worker->log);
    mw_key edge = mw_key_after(mw_key_less(&frontier, &optimism->gvt) ? &optimism->gvt : &frontier);
    if (mw_key_less(next, &optimism->horizon) && !mw_key_less(next, &edge))
        optimism->tuning.throttled = true;
    mw_key_lower(&optimism->horizon, &edge);
}

/* The further records that memory allows. */
static int64_t memory_room(const mw_worker *worker) {
    int64_t live = (int64_t)mw_log_live(&worker->log), budget = worker->optimism.tuning.budget;
    if (worker->meter.pressure == MW_OVER_LIMIT) return 0;
    if (live && mw_log_bytes(&worker->log) > MW_MOST_LOG_BYTES) return 0;
    if (worker->meter.pressure == MW_TIGHT) return MOST_LIVE_WHEN_TIGHT - live;
    return (budget > MOST_LIVE ? budget : MOST_LIVE) - live;
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

int64_t mw_throttle(mw_worker *worker, const mw_key *next) {
    mw_optimism *optimism = &worker->optimism;
    set_horizon(worker, next);
    if (!mw_key_less(next, &optimism->horizon)) return 0;
    int64_t room = optimism->tuning.budget - optimism->ahead, burst = optimism->tuning.burst;
    if (room <= 0) optimism->tuning.throttled = true;
    room = least(room, memory_room(worker));
    if (worker->sim->config.chaos) burst = 1 + (int64_t)(mw_random_bits(&optimism->chaos) % 32);
    if (room > 0) {
        optimism->crawled = 0;
        if (!optimism->tuning.in_order) return least(room, burst);
    } else {
        if (mw_key_less(&optimism->gvt, next)) return 0;
        optimism->crawled++;
    }
    optimism->horizon = mw_key_after(next);
    return 1;
}
