/* Stopping at a key, and finding the keys to stop at. */
#include "core/simulation/result.h"
#include "core/worker/pending.h"
#include "inspect.h"

bool mw_sim_least_key(mw_sim *sim, mw_key *key) {
    const mw_key none = mw_key_after_all();
    *key = none;
    for (uint32_t i = 0; i < sim->common.config.threads; i++) {
        mw_key least = mw_pending_minimum(sim->common.workers[i]);
        mw_key_lower(key, &least);
    }
    return mw_key_less(key, &none);
}

bool mw_sim_failed_key(const mw_sim *sim, mw_key *key) {
    mw_outcome outcome = mw_outcome_survey(sim);
    /* After an abort the stop limits may be speculative. */
    if (outcome.ending != MW_ENDED_BY_ERROR || atomic_load(&sim->common.aborted)) return false;
    *key = outcome.limit;
    key->sequence--;
    return true;
}

void mw_sim_set_clock(mw_sim *sim, double time, mw_reason reason) {
    sim->common.time = time;
    sim->reason = reason;
}

/* Only the first caller writes, and no worker reads the bound before it has had the lock. */
void mw_end_before(mw_context *context, const mw_key *bound) {
    mw_worker *worker = (mw_worker *)context;
    pthread_mutex_lock(&worker->common->lock);
    mw_key_lower(&worker->common->bound, bound);
    pthread_mutex_unlock(&worker->common->lock);
    mw_worker_limit(worker);
}

void mw_reach_end(mw_context *context) {
    atomic_store(&((mw_worker *)context)->common->reaches_bound, true);
}

const mw_key *mw_event_key(const mw_context *context) {
    return &((const mw_worker *)context)->focus.event->key;
}

bool mw_is_coasting(const mw_context *context) {
    return ((const mw_worker *)context)->mode == MW_MUTED;
}
