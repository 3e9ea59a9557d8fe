#include "pool_worker.h"

#include "core/worker/pending.h"

static mw_pool_worker *owner_of(mw_queue *stand_in) {
    return (mw_pool_worker *)((char *)stand_in - offsetof(mw_pool_worker, stand_in));
}

static void check_turn(mw_pool_worker *self) {
    if (MW_UNLIKELY(self->turn.failed)) mw_out_of_memory(&self->timewarp.worker);
}

void mw_pool_offer(mw_pool_worker *self, uint32_t pool, const mw_activation *activations,
                   size_t count) {
    mw_common *common = self->timewarp.worker.common;
    mw_pools *pools = self->pools;
    pools->at[pool]->type->put(pools->at[pool], &self->turn, activations, count);
    check_turn(self);
    if (!atomic_load(&pools->idle_workers)) return;
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_pool_worker *other = mw_pool_worker_of(common->workers[i]);
        if (other->pool != pool || !atomic_load(&other->idle) ||
            !atomic_exchange(&other->idle, false))
            continue;
        mw_wakeup_signal(&common->inboxes[i].wakeup);
        return;
    }
}

/* The LP will be looked at by the key `due`. */
static bool deliver(mw_pool_worker *self, const mw_event *event, const mw_key *due) {
    const mw_common *common = self->timewarp.worker.common;
    mw_lp_queue *queue = mw_lp_queue_of(self, event->target);
    mw_turn_lock(&self->turn, &queue->lock);
    bool delivered = MW_PUSH(queue->incoming, *event);
    mw_key_lower(&queue->due, due);
    bool activated = mw_lp_queue_activate(queue, mw_own_pool(self), &self->turn);
    mw_activation activation = {queue->due, event->target};
    pthread_mutex_unlock(&queue->lock);
    check_turn(self);
    if (!activated) return delivered;
    uint32_t owner = mw_world_owner(&common->world, activation.id);
    mw_pool_offer(self, mw_pool_of(self->pools, owner, common->config.threads), &activation, 1);
    return delivered;
}

static bool push(mw_queue *stand_in, const mw_event *event) {
    mw_pool_worker *self = owner_of(stand_in);
    const mw_claim *claim = &self->claim;
    bool anti = event->flags & MW_IS_ANTI, claimed = claim->queue && event->target == claim->id;
    /* When memory is short, what a rollback cancels must not wait for its time to be freed. */
    bool urgent = anti && claim->queue && self->timewarp.worker.memory.pressure == MW_OVER_LIMIT &&
                  self->duty == MW_TAKING_TURNS && mw_key_less(&claim->due, &event->key);
    const mw_key *due = urgent ? &claim->due : &event->key;
    mw_key_lower(self->turn.shown, due);
    if (claimed && anti) return MW_PUSH(self->timewarp.cancellations.antis, *event);
    bool pushed = claimed ? mw_lp_queue_push(claim->queue, event) : deliver(self, event, due);
    stand_in->count += pushed && !(event->flags & (MW_IS_ANTI | MW_IS_ROLLBACK));
    return pushed;
}

static bool minimum(mw_queue *stand_in, mw_key *key) {
    mw_pool_worker *self = owner_of(stand_in);
    mw_pool *pool = mw_own_pool(self);
    *key = pool->type->minimum(pool, &self->turn);
    check_turn(self);
    return true;
}

static bool cancel(mw_queue *stand_in, const mw_key *key, uint32_t target, mw_event *removed) {
    (void)target;
    bool found = mw_lp_queue_cancel(owner_of(stand_in)->claim.queue, key, removed);
    stand_in->count -= found;
    return found;
}

static size_t cancel_range(mw_queue *stand_in, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    size_t count =
        mw_lp_queue_cancel_range(owner_of(stand_in)->claim.queue, range, removed, argument);
    stand_in->count -= count;
    return count;
}

static void collect(mw_queue *stand_in, const mw_key *gvt) {
    mw_pool_worker *self = owner_of(stand_in);
    mw_pool *pool = mw_own_pool(self);
    if (pool->type->collect) stand_in->comparisons += pool->type->collect(pool, &self->turn, gvt);
}

void mw_pool_forget_undone(mw_pool_worker *self) {
    for (mw_claim *claim = &self->claim; claim->undone_count; claim->undone_count--) {
        mw_record *record = claim->undone;
        claim->undone = record->tip.record;
        __atomic_fetch_or(&record->flags, MW_UNDONE, __ATOMIC_RELEASE);
    }
}

void mw_pool_join(mw_pool_worker *self) {
    static const mw_queue_type type = {.push = push,
                                       .minimum = minimum,
                                       .cancel = cancel,
                                       .cancel_range = cancel_range,
                                       .collect = collect};
    mw_worker *worker = &self->timewarp.worker;
    self->own_queue = worker->pending.queue;
    self->stand_in = *self->own_queue;
    self->stand_in.type = &type;
    mw_pending_use(worker, &self->stand_in);
    worker->world.owners = self->pools->routes;
    worker->messages.address = 0;
    worker->stops.shared = &self->pools->stops;
}

void mw_pool_leave(mw_worker *worker) {
    mw_pool_worker *self = mw_pool_worker_of(worker);
    if (!self->own_queue) return;
    mw_pool_forget_undone(self);
    self->own_queue->comparisons = self->stand_in.comparisons;
    mw_pending_use(worker, self->own_queue);
    self->own_queue = NULL;
    worker->world.owners = worker->common->world.owners;
    worker->messages.address = worker->number;
    worker->stops.shared = NULL;
}
