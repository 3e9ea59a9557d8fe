#include "lp_queue.h"

#include "core/support/payload.h"
#include "queues/parts/event_heap.h"

void mw_lp_queue_init(mw_lp_queue *queue) {
    *queue = (mw_lp_queue){.claimed = true, .due = mw_key_after_all()};
    pthread_mutex_init(&queue->lock, NULL);
}

static void discard(mw_event_list *events) {
    for (size_t i = 0; i < events->count; i++) mw_event_release(NULL, &events->at[i]);
    free(events->at);
}

void mw_lp_queue_release(mw_lp_queue *queue) {
    discard(&queue->incoming);
    discard(&queue->pending);
    free(queue->activations.at);
    free(queue->saved.at);
    pthread_mutex_destroy(&queue->lock);
}

/* An activation that is out and early enough serves again, so a distant event gets only one. */
bool mw_lp_queue_activate(mw_lp_queue *queue, const mw_pool *pool, mw_turn *turn) {
    size_t out = queue->activations.count;
    mw_key earliest = out ? queue->activations.at[out - 1] : mw_key_after_all();
    if (queue->claimed || !mw_key_less(&queue->due, &earliest)) return false;
    if (pool->type->keeps_least) queue->activations.count = 0;
    if (MW_PUSH(queue->activations, queue->due)) return true;
    turn->failed = true;
    return false;
}

bool mw_lp_queue_claim(mw_lp_queue *queue, const mw_pool *pool, const mw_key *activation) {
    if (pool->type->keeps_least) {
        queue->activations.count = 0;
    } else {
        size_t count = --queue->activations.count, at = count;
        while (!mw_key_equal(&queue->activations.at[at], activation)) at--;
        for (; at < count; at++) queue->activations.at[at] = queue->activations.at[at + 1];
    }
    if (queue->claimed || mw_key_less(activation, &queue->due)) return false;
    return queue->claimed = true;
}

void mw_lp_queue_unclaim(mw_lp_queue *queue) {
    queue->claimed = false;
    if (queue->pending.count) mw_key_lower(&queue->due, &queue->pending.at->key);
}

static void sift_up(mw_event *heap, size_t hole, const mw_event *event) {
    mw_heap_rise(mw_strict(NULL), heap, 0, hole, event);
}

static void remove_at(mw_lp_queue *queue, size_t hole) {
    mw_event *heap = queue->pending.at;
    size_t count = --queue->pending.count;
    if (hole != count)
        sift_up(heap, mw_heap_sink(mw_strict(NULL), heap, count, hole), &heap[count]);
}

bool mw_lp_queue_push(mw_lp_queue *queue, const mw_event *event) {
    if (!MW_RESERVE(queue->pending, queue->pending.count + 1)) return false;
    sift_up(queue->pending.at, queue->pending.count++, event);
    return true;
}

void mw_lp_queue_pop(mw_lp_queue *queue) {
    remove_at(queue, 0);
}

/* Anti-messages chase recent sends, which are mostly at one end of the heap or the other. */
bool mw_lp_queue_cancel(mw_lp_queue *queue, const mw_key *key, mw_event *removed) {
    for (size_t tried = 0, count = queue->pending.count; tried < count; tried++) {
        size_t i = tried % 2 ? count - 1 - tried / 2 : tried / 2;
        if (!mw_key_equal(&queue->pending.at[i].key, key)) continue;
        *removed = queue->pending.at[i];
        remove_at(queue, i);
        return true;
    }
    return false;
}

size_t mw_lp_queue_cancel_range(mw_lp_queue *queue, const mw_range *range,
                                mw_event_visitor *removed, void *argument) {
    size_t count = queue->pending.count, kept = 0;
    for (size_t i = 0; i < count; i++) {
        mw_event event = queue->pending.at[i];
        if (mw_range_holds(range, &event))
            removed(argument, &event);
        else
            sift_up(queue->pending.at, kept++, &event);
    }
    queue->pending.count = kept;
    return count - kept;
}
