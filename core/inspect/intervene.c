/* Changes made from outside the model, between runs, when all that has happened is committed. */
#include "core/simulation/simulation.h"
#include "inspect.h"

/* An engine without history has no tip to reset: it keeps state in that place. */
void mw_state_changed(mw_context *context, int32_t id) {
    mw_worker *worker = (mw_worker *)context;
    if (worker->common->engine->optimistic)
        mw_world_lp(&worker->world, (uint32_t)id)->tip.unsaved_left = 0;
}

void mw_reopen_instant(mw_context *context) {
    mw_worker *worker = (mw_worker *)context;
    for (uint32_t id = 0; worker->common->engine->optimistic && mw_worker_next_lp(worker, &id);) {
        mw_key *last = &mw_world_lp(&worker->world, id)->tip.key;
        *last = (mw_key){.time = last->time};
    }
}

void mw_begin_outside(mw_context *context, uint32_t sequence) {
    mw_worker *worker = (mw_worker *)context;
    worker->own = (mw_event){.key.time = worker->common->time};
    worker->walk.core = (mw_lp_core){.sent = sequence};
    worker->focus.event = &worker->own;
    worker->focus.core = &worker->walk.core;
    worker->mode = MW_DIRECT;
    context->id = 0;
    context->now = worker->common->time;
}

void mw_end_outside(mw_context *context) {
    ((mw_worker *)context)->mode = MW_INERT;
}

mw_status mw_sim_set_handlers(mw_sim *sim, size_t group, const uint32_t *events, size_t count) {
    mw_world *world = &sim->common.world;
    if (sim->launched || group >= world->groups.count) return MW_INVALID;
    return mw_world_set_handlers(world, &world->groups.at[group], events, count);
}
