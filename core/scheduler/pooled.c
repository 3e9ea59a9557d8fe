#include "pooled.h"

#include "carousel.h"
#include "core/engine/timewarp/loop.h"
#include "core/engine/timewarp/timewarp.h"
#include "core/worker/messages.h"
#include "core/worker/pending.h"
#include "registry.h"
#include "schedule_queue.h"
#include "turns.h"

/* ---- Hooks ---- */

static void deliver_anti(mw_timewarp *timewarp, const mw_event *anti) {
    mw_pending_push(&timewarp->worker, anti);
}

static void roll_back(mw_timewarp *timewarp, uint32_t id, const mw_key *key) {
    mw_pending_push(&timewarp->worker,
                    &(mw_event){.key = *key, .target = id, .flags = MW_IS_ROLLBACK});
}

static void keep_undone(mw_timewarp *timewarp, mw_record *record) {
    mw_claim *claim = &mw_pool_worker_of(&timewarp->worker)->claim;
    if (!claim->undone_count++) claim->undone = record;
}

typedef struct condition {
    mw_pool_worker *self;
    mw_ready *ready;
} condition;

static bool has_work_or_news(void *argument) {
    const condition *awaited = argument;
    return !atomic_load(&awaited->self->idle) || awaited->ready(&awaited->self->timewarp);
}

static void wait_for_work(mw_timewarp *timewarp, mw_ready *ready) {
    mw_worker *worker = &timewarp->worker;
    mw_pool_worker *self = mw_pool_worker_of(worker);
    atomic_store(&self->idle, true);
    atomic_fetch_add(&self->pools->idle_workers, 1);
    mw_key next = mw_pending_minimum(worker);
    if (!mw_key_less(&next, &timewarp->throttle.horizon))
        mw_worker_wait(worker, has_work_or_news, &(condition){self, ready});
    atomic_fetch_sub(&self->pools->idle_workers, 1);
    atomic_store(&self->idle, false);
}

/* ---- The engine ---- */

static mw_step start(mw_worker *worker) {
    static const mw_scheduler_hooks hooks = {.shares_lps = true,
                                             .loop = mw_next_in_turn,
                                             .deliver_anti = deliver_anti,
                                             .roll_back = roll_back,
                                             .undone = keep_undone,
                                             .wait = wait_for_work};
    mw_pool_worker *self = mw_pool_worker_of(worker);
    mw_pool_join(self);
    mw_timewarp_begin(&self->timewarp, &hooks);
    mw_start_turns(self);
    return MW_AGAIN;
}

static mw_status save(mw_worker *worker, const void *bytes, size_t size) {
    mw_claim *claim = &mw_pool_worker_of(worker)->claim;
    if (!claim->saving) return mw_timewarp_save(worker, bytes, size);
    if (size > MW_MAX_PAYLOAD) return MW_TOO_LARGE;
    mw_lp_queue *queue = claim->queue;
    size_t before = queue->saved.capacity;
    claim->saving = false;
    if (!MW_RESERVE(queue->saved, size + 1)) return mw_out_of_memory(worker);
    if (size) memcpy(queue->saved.at, bytes, size);
    queue->saved.count = size;
    worker->memory.saved_states += queue->saved.capacity - before;
    return MW_OK;
}

static bool create_pools(mw_pools *pools, const mw_common *common) {
    const mw_world *world = &common->world;
    pools->at = calloc(pools->count, sizeof(mw_pool *));
    for (uint32_t i = 0; pools->at && i < pools->count; i++) {
        char error[128];
        pools->at[i] = pools->scheduler->has_bags
                           ? mw_carousel_create(world, common->config.threads, world->communities)
                           : mw_schedule_queue_create(mw_create_queue(common, error, sizeof error));
        if (!pools->at[i]) return false;
    }
    return pools->at != NULL;
}

static bool create_routes(mw_pools *pools, const mw_common *common) {
    const mw_world *world = &common->world;
    pools->routes = calloc(world->lp_count + 1, sizeof *pools->routes);
    for (uint32_t i = 0; pools->routes && i < world->lp_count; i++)
        if (world->owners[i] >= common->config.threads) pools->routes[i] = world->owners[i];
    return pools->routes != NULL;
}

static bool build(mw_common *common) {
    const mw_config *config = &common->config;
    if (!mw_timewarp_engine.build(common)) return false;
    mw_pools *pools = common->engine_state = mw_cache_lines(1, sizeof *pools);
    if (!pools) return false;
    pthread_mutex_init(&pools->stops.lock, NULL);
    pools->scheduler = mw_scheduler_find(config->scheduler);
    pools->count = config->schedule_queues ? config->schedule_queues : 1;
    pools->lp_queues = mw_pages_map(common->world.slot_count * sizeof *pools->lp_queues);
    for (uint32_t i = 0; pools->lp_queues && i < common->world.slot_count; i++)
        mw_lp_queue_init(&pools->lp_queues[i]);
    for (uint32_t i = 0; i < config->threads; i++) {
        mw_worker *worker = common->workers[i];
        mw_pool_worker *self = mw_pool_worker_of(worker);
        self->pools = pools;
        self->pool = mw_pool_of(pools, i, config->threads);
        self->turn =
            (mw_turn){.shown = &worker->messages.outbox.least, .waited = &worker->stats.lock_wait};
    }
    return pools->lp_queues && create_pools(pools, common) &&
           (!common->cluster || create_routes(pools, common));
}

static void release(mw_common *common) {
    mw_timewarp_engine.release(common);
    mw_pools *pools = common->engine_state;
    if (!pools) return;
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_pool_worker *self = mw_pool_worker_of(common->workers[i]);
        mw_pool_leave(common->workers[i]);
        free(self->turn.activations.at);
        free(self->returns.at);
        free(self->incoming.at);
    }
    for (uint32_t i = 0; pools->at && i < pools->count && pools->at[i]; i++)
        pools->at[i]->type->destroy(pools->at[i]);
    for (uint32_t i = 0; pools->lp_queues && i < common->world.slot_count; i++)
        mw_lp_queue_release(&pools->lp_queues[i]);
    mw_pages_unmap(pools->lp_queues, common->world.slot_count * sizeof *pools->lp_queues);
    mw_stop_limits_free(pools->stops.list);
    pthread_mutex_destroy(&pools->stops.lock);
    free(pools->routes);
    free(pools->at);
    free(pools);
}

const mw_engine mw_pooled_timewarp_engine = {
    .optimistic = true,
    .worker_size = sizeof(mw_pool_worker),
    .lp_size = sizeof(mw_lp_queue),
    .build = build,
    .release = release,
    .start = start,
    .leave = mw_pool_leave,
    .save = save,
};
