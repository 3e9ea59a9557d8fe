#include "schedule_queue.h"

#include "core/support/pop_before.h"
#include "queues/ladder_lockfree.h"

#include <stdlib.h>

typedef struct schedule_queue {
    mw_pool pool;
    mw_queue *queue;
    bool lockfree;
    _Alignas(MW_CACHE_LINE) pthread_mutex_t lock;
} schedule_queue;

static mw_event event_of(const mw_activation *activation) {
    return (mw_event){.key = activation->key, .target = activation->id};
}

static void unlock(schedule_queue *self, mw_turn *turn) {
    turn->failed |= self->queue->failed;
    pthread_mutex_unlock(&self->lock);
}

static void put(mw_pool *pool, mw_turn *turn, const mw_activation *activations, size_t count) {
    schedule_queue *self = (schedule_queue *)pool;
    bool locked = false;
    for (size_t i = 0; i < count; i++) {
        mw_event event = event_of(&activations[i]);
        mw_key_lower(turn->shown, &event.key);
        if (self->lockfree && mw_lockfree_offer(self->queue, &event)) continue;
        if (!locked) mw_turn_lock(turn, &self->lock);
        locked = true;
        if (!self->queue->failed) self->queue->type->push(self->queue, &event);
    }
    if (locked) unlock(self, turn);
}

static mw_key minimum(mw_pool *pool, mw_turn *turn) {
    schedule_queue *self = (schedule_queue *)pool;
    mw_turn_lock(turn, &self->lock);
    mw_key key = mw_least_key(self->queue);
    unlock(self, turn);
    return key;
}

/* Under the lock. */
static bool pop_before(schedule_queue *self, const mw_key *edge, mw_event *event) {
    mw_queue *queue = self->queue;
    if (queue->failed) return false;
    if (self->lockfree) return mw_lockfree_take(queue, edge, event);
    const mw_event *next = queue->type->peek(queue);
    if (!next || !mw_key_less(&next->key, edge)) return mw_pop_before(queue, edge, event);
    *event = *next;
    queue->type->pop(queue);
    return true;
}

void mw_schedule_queue_take(mw_pool *pool, mw_turn *turn, size_t most) {
    schedule_queue *self = (schedule_queue *)pool;
    bool locked = false;
    turn->failed |= !MW_RESERVE(turn->activations, most);
    while (!turn->failed && turn->activations.count < most) {
        mw_event event;
        if (!self->lockfree || !mw_lockfree_poll(self->queue, &turn->edge, &event)) {
            if (!locked) mw_turn_lock(turn, &self->lock);
            locked = true;
            if (!pop_before(self, &turn->edge, &event)) break;
        }
        turn->activations.at[turn->activations.count++] = (mw_activation){event.key, event.target};
    }
    if (locked) unlock(self, turn);
}

static uint64_t collect(mw_pool *pool, mw_turn *turn, const mw_key *gvt) {
    schedule_queue *self = (schedule_queue *)pool;
    mw_queue *queue = self->queue;
    mw_turn_lock(turn, &self->lock);
    if (queue->type->collect && !queue->failed) queue->type->collect(queue, gvt);
    uint64_t comparisons = queue->comparisons;
    queue->comparisons = 0;
    unlock(self, turn);
    return comparisons;
}

static void destroy(mw_pool *pool) {
    schedule_queue *self = (schedule_queue *)pool;
    self->queue->type->destroy(self->queue);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

mw_pool *mw_schedule_queue_create(mw_queue *queue) {
    static const mw_pool_type type = {
        .put = put, .minimum = minimum, .collect = collect, .destroy = destroy};
    if (!queue) return NULL;
    schedule_queue *self = aligned_alloc(_Alignof(schedule_queue), sizeof *self);
    if (!self) {
        queue->type->destroy(queue);
        return NULL;
    }
    *self = (schedule_queue){.pool = {&type}, .queue = queue, .lockfree = mw_is_lockfree(queue)};
    pthread_mutex_init(&self->lock, NULL);
    return &self->pool;
}
