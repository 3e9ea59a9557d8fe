#include "timewarp.h"

#include "cancel.h"
#include "core/worker/messages.h"
#include "loop.h"
#include "poll.h"
#include "rollback.h"

static const char *refusal(const mw_config *config) {
    return config->traffic ? "only the sequential engine counts traffic" : NULL;
}

static void count_saving_lps(mw_common *common) {
    const mw_world *world = &common->world;
    for (uint32_t i = 0; i < common->config.threads; i++)
        mw_timewarp_of(common->workers[i])->tuning.checkpoints.lps = 0;
    for (size_t i = 0; i < world->groups.count; i++) {
        const mw_lp_group *group = &world->groups.at[i];
        for (uint32_t k = 0; group->saves_rarely && k < group->count; k++) {
            uint32_t owner = mw_world_owner(world, group->first + k);
            if (owner < common->config.threads)
                mw_timewarp_of(common->workers[owner])->tuning.checkpoints.lps++;
        }
    }
}

static bool build(mw_common *common) {
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_timewarp *self = mw_timewarp_of(common->workers[i]);
        mw_tuning_start(&self->tuning, &self->throttle, &common->config);
        mw_chaos_start(&self->chaos, common->config.chaos, i);
    }
    count_saving_lps(common);
    return mw_load_create(common);
}

static void release(mw_common *common) {
    for (uint32_t i = 0; i < common->config.threads && common->workers[i]; i++) {
        mw_timewarp *self = mw_timewarp_of(common->workers[i]);
        free(self->cancellations.retractions.at);
        free(self->cancellations.antis.at);
        free(self->coasting.goals.at);
        free(self->coasting.path.at);
    }
}

void mw_timewarp_begin(mw_timewarp *self, const mw_scheduler_hooks *scheduler) {
    self->scheduler = scheduler;
    self->worker.mode = MW_LOGGED;
    self->worker.stage = scheduler->loop;
    mw_poll_start(self);
}

void mw_timewarp_catch_up(mw_timewarp *self) {
    const mw_stats *stats = &self->worker.stats;
    self->tuning.epoch = *stats;
    self->polling.burst_start = self->polling.reported_at = stats->processed;
    self->commits.rolled_back = stats->rolled_back;
}

/* ---- The hooks for a worker that runs only its own LPs ---- */

static void roll_back(mw_timewarp *self, uint32_t id, const mw_key *key) {
    mw_rollback(self, mw_world_lp(&self->worker.world, id), key);
}

static void mark_undone(mw_timewarp *self, mw_record *record) {
    (void)self;
    record->flags |= MW_UNDONE;
}

/* Its events come only through the inbox. */
static void wait_for_inbox(mw_timewarp *self, mw_ready *ready) {
    mw_worker_wait(&self->worker, ready, self);
}

static mw_step start(mw_worker *worker) {
    static const mw_scheduler_hooks owned[] = {
        {false, mw_timewarp_next_general, mw_keep_anti, roll_back, mark_undone, wait_for_inbox},
        {false, mw_timewarp_next_default, mw_keep_anti, roll_back, mark_undone, wait_for_inbox}};
    mw_timewarp_begin(mw_timewarp_of(worker), &owned[worker->pending.is_default]);
    return MW_AGAIN;
}

const mw_engine mw_timewarp_engine = {
    .name = "timewarp",
    .optimistic = true,
    .worker_size = sizeof(mw_timewarp),
    .refusal = refusal,
    .build = build,
    .release = release,
    .moved = count_saving_lps,
    .start = start,
    .save = mw_timewarp_save,
};
