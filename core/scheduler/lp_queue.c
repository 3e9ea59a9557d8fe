#include "lp_queue.h"

#include "core/support/payload.h"
#include "queues/parts/event_heap.h"

void mw_desk_init(mw_desk *desk) {
    *desk = (mw_desk){.claimed = true, .due = mw_key_after_all()};
    pthread_mutex_init(&desk->lock, NULL);
}

static void discard(mw_event_list *events) {
    for (size_t i = 0; i < events->count; i++) mw_event_release(NULL, &events->at[i]);
    free(events->at);
}

void mw_desk_release(mw_desk *desk) {
    discard(&desk->mail);
    discard(&desk->pending);
    free(desk->tickets.at);
    free(desk->stowed.at);
    pthread_mutex_destroy(&desk->lock);
}

/* A ticket that is out and early enough serves again, so a distant event gets only one. */
bool mw_desk_issue(mw_desk *desk, const mw_pool *pool, mw_turn *turn) {
    size_t out = desk->tickets.count;
    mw_key earliest = out ? desk->tickets.at[out - 1] : mw_key_after_all();
    if (desk->claimed || !mw_key_less(&desk->due, &earliest)) return false;
    if (pool->type->keeps_least) desk->tickets.count = 0;
    if (MW_PUSH(desk->tickets, desk->due)) return true;
    turn->failed = true;
    return false;
}

bool mw_desk_redeem(mw_desk *desk, const mw_pool *pool, const mw_key *ticket) {
    if (pool->type->keeps_least) {
        desk->tickets.count = 0;
    } else {
        size_t count = --desk->tickets.count, at = count;
        while (!mw_key_equal(&desk->tickets.at[at], ticket)) at--;
        for (; at < count; at++) desk->tickets.at[at] = desk->tickets.at[at + 1];
    }
    if (desk->claimed || mw_key_less(ticket, &desk->due)) return false;
    return desk->claimed = true;
}

void mw_desk_vacate(mw_desk *desk) {
    desk->claimed = false;
    if (desk->pending.count) mw_key_lower(&desk->due, &desk->pending.at->key);
}

static void sift_up(mw_event *heap, size_t hole, const mw_event *event) {
    mw_heap_rise(mw_strict(NULL), heap, 0, hole, event);
}

static void remove_at(mw_desk *desk, size_t hole) {
    mw_event *heap = desk->pending.at;
    size_t count = --desk->pending.count;
    if (hole != count)
        sift_up(heap, mw_heap_sink(mw_strict(NULL), heap, count, hole), &heap[count]);
}

bool mw_desk_push(mw_desk *desk, const mw_event *event) {
    if (!MW_RESERVE(desk->pending, desk->pending.count + 1)) return false;
    sift_up(desk->pending.at, desk->pending.count++, event);
    return true;
}

void mw_desk_pop(mw_desk *desk) {
    remove_at(desk, 0);
}

/* Anti-messages chase recent sends, which are mostly at one end of the heap or the other. */
bool mw_desk_cancel(mw_desk *desk, const mw_key *key, mw_event *removed) {
    for (size_t tried = 0, count = desk->pending.count; tried < count; tried++) {
        size_t i = tried % 2 ? count - 1 - tried / 2 : tried / 2;
        if (!mw_key_equal(&desk->pending.at[i].key, key)) continue;
        *removed = desk->pending.at[i];
        remove_at(desk, i);
        return true;
    }
    return false;
}

size_t mw_desk_cancel_range(mw_desk *desk, const mw_range *range, mw_event_visitor *removed,
                            void *argument) {
    size_t count = desk->pending.count, kept = 0;
    for (size_t i = 0; i < count; i++) {
        mw_event event = desk->pending.at[i];
        if (mw_range_holds(range, &event))
            removed(argument, &event);
        else
            sift_up(desk->pending.at, kept++, &event);
    }
    desk->pending.count = kept;
    return count - kept;
}
