#include "init_finish.h"

#include "actions.h"
#include "memory_limit.h"
#include "messages.h"
#include "step.h"

/* The worker's next LP, or 0 after the last or after one that failed. */
static uint32_t advance(mw_worker *worker, double time) {
    if (!mw_worker_next_lp(worker, &worker->walk.id)) return 0;
    worker->own =
        (mw_event){.key = {.time = time, .sender = worker->walk.id}, .target = worker->walk.id};
    bool go_on =
        mw_key_less(&worker->own.key, &worker->stops.limit) && !mw_is_aborted(worker->common);
    return go_on ? worker->walk.id : 0;
}

static mw_step next_init(mw_worker *worker) {
    if (!worker->memory.countdown--) return mw_memory_check(worker, 0);
    uint32_t id = advance(worker, 0);
    if (!id) {
        mw_receive_last(worker, NULL);
        return mw_worker_done(worker);
    }
    mw_messages_note_own(&worker->messages, id);
    mw_lp *lp = mw_world_seed(&worker->world, id, worker->common->config.seed);
    mw_step_focus(worker, &worker->own, lp, &lp->core);
    return MW_INIT;
}

mw_step mw_start_init(mw_worker *worker) {
    worker->mode = MW_DIRECT;
    worker->stage = next_init;
    return MW_AGAIN;
}

/* The model sees copies of the LP's stream and state, so that asking for a result changes none. */
static mw_step next_finish(mw_worker *worker) {
    uint32_t id = advance(worker, worker->common->time);
    if (!id) return mw_worker_done(worker);
    mw_lp *lp = mw_world_lp(&worker->world, id);
    worker->status.digest += mw_hash_pair(lp->core.digest, id);
    worker->walk.core = lp->core;
    worker->history.streams.count = 0;
    mw_step_focus(worker, &worker->own, lp, &worker->walk.core);
    size_t size = worker->world.groups.at[lp->group].state_size;
    if (!MW_RESERVE(worker->walk.state, size + 1) || !mw_close_levels(worker)) {
        mw_out_of_memory(worker);
        return MW_AGAIN;
    }
    worker->context.state = memcpy(worker->walk.state.at, worker->context.state, size);
    return MW_FINISH;
}

mw_step mw_start_finish(mw_worker *worker) {
    mw_tallies_release(&worker->measurements.probe_tallies);
    worker->status.digest = 0;
    worker->walk.id = 0;
    worker->mode = MW_PROBING;
    worker->stage = next_finish;
    return MW_AGAIN;
}
