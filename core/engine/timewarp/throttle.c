#include "throttle.h"

#include "core/support/clamp.h"

enum {
    LEAST_BUDGET = 8,
    FIRST_BUDGET = 256,
    CACHED_BUDGET = 2048,    /* the history of so many events still fits the cache */
    MOST_BUDGET = 1 << 16,   /* for models whose workers alternate within one instant */
    WINDOW_BUDGET = 1 << 20, /* with a fixed window, only a bound on memory */
    MOST_BURST = 256,
    BURST_NANOSECONDS = 200000,
    RANK_BURST_FACTOR = 4 /* since a poll that calls MPI takes ten times as long */
};
enum { MOST_BUDGETS = 3, MOST_LIVE = 1 << 18, MOST_LIVE_WHEN_TIGHT = 32, LONGEST_STALL = 64 };

void mw_throttle_pace(mw_throttle *throttle, const mw_config *config, double event_cost) {
    uint32_t pace = throttle->budget < CACHED_BUDGET ? throttle->budget : CACHED_BUDGET;
    throttle->gvt_period = config->gvt_period ? config->gvt_period : pace / 3;
    double burst = fmin(BURST_NANOSECONDS / event_cost, MOST_BURST);
    if (config->network) burst *= RANK_BURST_FACTOR;
    throttle->burst = mw_clamp(fmin(burst, throttle->gvt_period), 1, pace / 4);
}

void mw_throttle_start(mw_throttle *throttle, const mw_config *config, double event_cost) {
    *throttle = (mw_throttle){.budget = config->window > 0 ? WINDOW_BUDGET : FIRST_BUDGET};
    throttle->pause = mw_key_after_all();
    mw_throttle_pace(throttle, config, event_cost);
}

uint64_t mw_throttle_epoch(const mw_throttle *throttle, const mw_config *config) {
    return mw_clamp(throttle->budget * 4.0, 256, config->window > 0 ? 1024 : CACHED_BUDGET * 4);
}

void mw_throttle_adapt(mw_throttle *throttle, const mw_config *config, double waste) {
    if (config->window > 0) {
        /* Only an emergency brake, for a window so wide that rollbacks feed on each other. */
        double budget = throttle->budget * (waste < 0.25 && throttle->held_back ? 2.0 : 1);
        if (waste > 0.5) budget = fmin(budget / 2, FIRST_BUDGET);
        throttle->budget = mw_clamp(budget, LEAST_BUDGET, WINDOW_BUDGET);
    } else {
        double factor = waste > 0.3 ? 0.5 : waste > 0.1 ? 0.8 : 1;
        if (throttle->held_back && waste < (throttle->budget < CACHED_BUDGET ? 0.05 : 0.01))
            factor = waste < 0.002 ? 2 : 1.25;
        if (throttle->budget > CACHED_BUDGET && waste > 0.03) factor = fmin(factor, 0.8);
        throttle->budget = mw_clamp(throttle->budget * factor, LEAST_BUDGET, MOST_BUDGET);
    }
    /* Out of order, a wrong event's successors can outrun its anti-message for ever. */
    throttle->in_order = throttle->budget == LEAST_BUDGET && waste > 0.5;
    throttle->held_back = false;
}

/* The budget bounds the live records before the next event. Those after it do not count, or a
 * straggler would wait for GVT to pass them. So that stragglers do not renew the budget without
 * end, a worker with a few budgets of records may not go beyond the latest. */
static void set_horizon(mw_throttle *throttle, const mw_worker *worker, const mw_key *gvt,
                        const mw_key *next) {
    const mw_log *log = &worker->history.log;
    double window = worker->common->config.window;
    throttle->horizon = worker->stops.limit;
    mw_key_lower(&throttle->horizon, &throttle->pause);
    mw_key safe = mw_caution_horizon(&throttle->caution, gvt, worker->messages.least_delay);
    mw_key_lower(&throttle->horizon, &safe);
    if (window > 0) {
        mw_key edge = mw_key_after_time(gvt->time + window);
        mw_key_lower(&throttle->horizon, &edge);
    }
    if (mw_log_live(log) < (size_t)throttle->budget * MOST_BUDGETS) return;
    mw_key frontier = mw_log_frontier(log);
    mw_key edge = mw_key_after(mw_key_less(&frontier, gvt) ? gvt : &frontier);
    if (mw_key_less(next, &throttle->horizon) && !mw_key_less(next, &edge))
        throttle->held_back = true;
    mw_key_lower(&throttle->horizon, &edge);
}

/* The further records that memory allows. */
static int64_t memory_room(const mw_throttle *throttle, const mw_worker *worker) {
    const mw_log *log = &worker->history.log;
    int64_t live = (int64_t)mw_log_live(log), budget = throttle->budget;
    if (worker->memory.pressure == MW_OVER_LIMIT) return 0;
    if (live && mw_log_bytes(log) > MW_MOST_LOG_BYTES + throttle->allowance) return 0;
    if (worker->memory.pressure == MW_TIGHT) return MOST_LIVE_WHEN_TIGHT - live;
    return (budget > MOST_LIVE ? budget : MOST_LIVE) - live;
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

int64_t mw_throttle_admit(mw_throttle *throttle, const mw_worker *worker, const mw_key *gvt,
                          const mw_key *next, uint32_t burst) {
    set_horizon(throttle, worker, gvt, next);
    if (!mw_key_less(next, &throttle->horizon)) return 0;
    int64_t room = throttle->budget - throttle->ahead;
    if (room <= 0) throttle->held_back = true;
    room = least(room, memory_room(throttle, worker));
    if (room > 0) {
        throttle->stalled = 0;
        if (!throttle->in_order) return least(room, burst);
    } else {
        if (mw_key_less(gvt, next)) return 0;
        throttle->stalled++;
    }
    throttle->horizon = mw_key_after(next);
    return 1;
}

/* A long stall means that the history is full of records that GVT is far from. */
bool mw_throttle_must_cancel_back(mw_throttle *throttle, const mw_worker *worker) {
    if (worker->memory.pressure != MW_OVER_LIMIT && throttle->stalled <= LONGEST_STALL)
        return false;
    throttle->stalled = 0;
    return true;
}
