/* The sum travels as the digest of a finish phase that visits no LP. */
#include "sum.h"

static void take_no_step(mw_context *context, void *argument) {
    mw_worker *worker = (mw_worker *)context;
    worker->status.digest = worker->number ? 0 : *(const uint64_t *)argument;
    mw_worker_done(worker);
}

bool mw_sim_sum(mw_sim *sim, uint64_t *value) {
    if (!sim->common.cluster) return true;
    uint64_t digest = sim->digest;
    sim->sums_only = true;
    if (mw_sim_launch(sim, MW_PHASE_FINISH, 0, take_no_step, value) == MW_OK)
        while (!mw_sim_wait(sim, 1)) continue;
    sim->sums_only = false;
    *value = sim->digest;
    sim->digest = digest;
    return !mw_sim_error(sim);
}
