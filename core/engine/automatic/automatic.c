/* The automatic engine: each leg runs windows or Time Warp, as its plan says. Between legs all that
 * has happened is committed, so neither needs anything from the other. */
#include "core/engine/conservative/conservative.h"
#include "core/engine/timewarp/timewarp.h"

typedef struct automatic {
    mw_timewarp timewarp;
    bool ran_windows; /* in its last leg */
} automatic;

static mw_step start(mw_worker *worker) {
    automatic *self = (automatic *)worker;
    bool ran_windows = self->ran_windows;
    self->ran_windows = !worker->common->plan.timewarp;
    if (self->ran_windows) return mw_conservative_engine.start(worker);
    /* Windows keep only the time of a tip. With no record behind it, an LP needs a checkpoint. */
    for (uint32_t id = 0; ran_windows && mw_worker_next_lp(worker, &id);) {
        mw_lp_tip *tip = &mw_world_lp(&worker->world, id)->tip;
        *tip = (mw_lp_tip){.key.time = fmin(tip->key.time, worker->common->time)};
    }
    mw_timewarp_catch_up(&self->timewarp);
    return mw_timewarp_engine.start(worker);
}

static const char *refusal(const mw_config *config) {
    return mw_conservative_engine.refusal(config);
}

static bool build(mw_common *common) {
    return mw_timewarp_engine.build(common) && mw_conservative_engine.build(common);
}

static void release(mw_common *common) {
    mw_timewarp_engine.release(common);
    mw_conservative_engine.release(common);
}

static void moved(mw_common *common) {
    mw_timewarp_engine.moved(common);
}

static mw_status save(mw_worker *worker, const void *bytes, size_t size) {
    return mw_timewarp_engine.save(worker, bytes, size);
}

const mw_engine mw_automatic_engine = {
    .name = "auto",
    .optimistic = true,
    .runs_legs = true,
    .worker_size = sizeof(automatic),
    .refusal = refusal,
    .build = build,
    .release = release,
    .moved = moved,
    .start = start,
    .save = save,
};
