/* The phases that visit each LP once, in order of id: initialisation and finishing. A visit has a
 * key that orders by id, so output and errors are merged as those of events are. */
#include "actions.h"
#include "core/engine/timewarp/rollback.h"

/* The worker's next LP, or 0 after the last or after one that failed. */
static uint32_t advance(mw_worker *worker, double time) {
    if (!mw_worker_advance(worker)) return 0;
    worker->own =
        (mw_event){.key = {.time = time, .sender = worker->cursor}, .target = worker->cursor};
    bool go_on = mw_key_less(&worker->own.key, &worker->limit) && !mw_sim_aborted(worker->sim);
    return go_on ? worker->cursor : 0;
}

static mw_step next_init(mw_worker *worker) {
    if (!worker->meter.countdown--) return mw_meter_read(worker);
    uint32_t id = advance(worker, 0);
    if (!id) {
        mw_settle(worker);
        return mw_worker_done(worker);
    }
    if (!worker->block_count) worker->block_first = id;
    worker->block_count += id == worker->block_first + worker->block_count;
    mw_lp *lp = mw_world_seed(&worker->world, id, worker->sim->config.seed);
    worker->optimism.periodic_lps += worker->world.groups.at[lp->group].saves_rarely;
    mw_worker_focus(worker, &worker->own, lp, &lp->core);
    return MW_INIT;
}

mw_step mw_start_init(mw_worker *worker) {
    const mw_config *config = &worker->sim->config;
    mw_tuning_start(&worker->optimism.tuning, config);
    mw_random_seed(&worker->optimism.chaos, config->chaos, worker->number);
    worker->mode = MW_DIRECT;
    worker->stage = next_init;
    return MW_AGAIN;
}

/* The model sees copies of the LP's stream and state, so that asking for a result changes none. */
static mw_step next_finish(mw_worker *worker) {
    uint32_t id = advance(worker, worker->sim->time);
    if (!id) return mw_worker_done(worker);
    mw_lp *lp = mw_world_lp(&worker->world, id);
    worker->digest += mw_hash_pair(lp->core.digest, id);
    worker->probe = lp->core;
    mw_worker_focus(worker, &worker->own, lp, &worker->probe);
    size_t size = worker->world.groups.at[lp->group].state_size;
    if (!MW_RESERVE(worker->probe_state, size + 1) || !mw_close_levels(worker)) {
        mw_out_of_memory(worker);
        return MW_AGAIN;
    }
    worker->context.state = memcpy(worker->probe_state.at, worker->context.state, size);
    return MW_FINISH;
}

mw_step mw_start_finish(mw_worker *worker) {
    mw_tallies_release(&worker->probe_tallies);
    worker->digest = 0;
    worker->cursor = 0;
    worker->mode = MW_PROBING;
    worker->stage = next_finish;
    return MW_AGAIN;
}
