/* The default queue: its layout, and the operations that the engines inline.
 *
 * Events lie by value in unsorted buckets, and a bucket is sorted, by reference, only when it is
 * due. From late to early, an event is in:
 *   - a rung of equal-width buckets whose last bucket is open-ended; each rung spreads out one
 *     bucket that was too large to sort;
 *   - `late`, if it is before every rung and after `fence`;
 *   - else `due`, the sorted bucket, or `near`, a heap of those that came after the sorting.
 * The place is a monotone function of the key, and an event stays where that function says. */
#ifndef MW_QUEUES_DEFAULT_H
#define MW_QUEUES_DEFAULT_H

#include "block_pool.h"
#include "default_sort.h"
#include "queue.h"

enum { MW_PAGE_BYTES = 1024, MW_MAX_RUNGS = 16, MW_NEAR_LIMIT = 32 };

/* A pile is one unsorted bucket, stored as a stack of pages. A page's first slot holds the address
 * of the page below it. */
typedef struct mw_pile {
    mw_event *top; /* the next free slot; on a page boundary if there is none */
    size_t count;
} mw_pile;

typedef struct mw_pile_rung {
    double start, scale;  /* (time - start) * scale is the position */
    double current, last; /* whole positions: the first bucket not yet taken; the open-ended one */
    mw_pile *piles;
    size_t capacity;
} mw_pile_rung;

typedef struct mw_default {
    mw_queue base;
    mw_sort_item *next, *end; /* what remains of `due` */
    mw_event *near;
    size_t near_count, near_capacity;
    size_t depth;
    mw_key fence;
    mw_pile late;
    mw_block_pool pages;
    mw_pile_rung rungs[MW_MAX_RUNGS];
    mw_pile due; /* keeps alive the events that the items point to */
    mw_sort_item *items;
    size_t item_capacity;
    mw_sort_space sort;
} mw_default;

extern const mw_queue_type mw_default_queue;

bool mw_default_grow_near(mw_default *queue);
void mw_default_remove_near(mw_default *queue, size_t index);
const mw_event *mw_default_refill(mw_default *queue);

/* NULL for a key at or before the fence. */
static inline mw_pile *mw_default_pile_for(mw_default *queue, const mw_key *key) {
    for (mw_pile_rung *rung = queue->rungs; rung != queue->rungs + queue->depth; rung++) {
        double position = (key->time - rung->start) * rung->scale;
        if (position >= rung->current)
            return &rung->piles[(int32_t)(position < rung->last ? position : rung->last)];
    }
    return mw_key_less(&queue->fence, key) ? &queue->late : NULL;
}

/* Returns the page's first slot. */
static inline mw_event *mw_pile_add_page(mw_default *queue, mw_event *top, mw_event *page) {
    *(char **)page = top ? (char *)top - MW_PAGE_BYTES : NULL;
    __builtin_prefetch(queue->pages.spare, 1);
    return page + 1;
}

static inline mw_event *mw_pile_claim(mw_pile *pile, mw_event *slot) {
    pile->top = slot + 1;
    pile->count++;
    __builtin_prefetch(slot + 1, 1);
    return slot;
}

static inline mw_event *mw_pile_grow(mw_default *queue, mw_pile *pile) {
    mw_event *slot = pile->top;
    if (__builtin_expect((uintptr_t)slot % MW_PAGE_BYTES == 0, 0)) {
        mw_event *page = mw_block_take(&queue->pages);
        if (!page) return NULL;
        slot = mw_pile_add_page(queue, slot, page);
    }
    return mw_pile_claim(pile, slot);
}

/* The slot for an event with this key, which the caller fills at once; NULL if memory ran out. */
static inline mw_event *mw_default_reserve(mw_default *queue, const mw_key *key) {
    mw_pile *pile = mw_default_pile_for(queue, key);
    mw_event *slot = NULL;
    if (__builtin_expect(pile != NULL, 1)) {
        slot = mw_pile_grow(queue, pile);
    } else if (queue->near_count < queue->near_capacity || mw_default_grow_near(queue)) {
        size_t hole = queue->near_count++;
        for (; hole && mw_key_less(key, &queue->near[(hole - 1) / 2].key); hole = (hole - 1) / 2)
            queue->near[hole] = queue->near[(hole - 1) / 2];
        slot = &queue->near[hole];
    }
    if (slot)
        queue->base.count++;
    else
        queue->base.failed = true;
    return slot;
}

/* The usual case of reserving, which makes no call. NULL, with nothing changed, in any other. */
static inline mw_event *mw_default_reserve_usual(mw_default *queue, double time) {
    const mw_pile_rung *rung = queue->rungs;
    double position = (time - rung->start) * rung->scale;
    if (__builtin_expect(!queue->depth || !(position >= rung->current), 0)) return NULL;
    mw_pile *pile = &rung->piles[(int32_t)(position < rung->last ? position : rung->last)];
    mw_event *slot = pile->top;
    if (__builtin_expect((uintptr_t)slot % MW_PAGE_BYTES == 0, 0)) {
        if (!queue->pages.spare) return NULL;
        slot = mw_pile_add_page(queue, slot, mw_block_take(&queue->pages));
    }
    queue->base.count++;
    return mw_pile_claim(pile, slot);
}

/* The usual case of peeking: the sorted bucket's next event, if it is the earliest. */
static inline const mw_event *mw_default_peek_usual(const mw_default *queue) {
    if (__builtin_expect(queue->next == queue->end, 0)) return NULL;
    const mw_event *event = queue->next->event;
    return !queue->near_count || mw_key_less(&event->key, &queue->near->key) ? event : NULL;
}

static inline void mw_default_pop_usual(mw_default *queue) {
    queue->base.count--;
    queue->next++;
}

static inline const mw_event *mw_default_peek(mw_default *queue) {
    size_t remaining = (size_t)(queue->end - queue->next);
    if (!queue->near_count) return remaining ? queue->next->event : mw_default_refill(queue);
    if (queue->near_count > MW_NEAR_LIMIT && queue->near_count > remaining)
        return mw_default_refill(queue);
    if (remaining && mw_key_less(&queue->next->event->key, &queue->near->key))
        return queue->next->event;
    return queue->near;
}

/* `event` is what the peek just before returned. */
static inline void mw_default_pop(mw_default *queue, const mw_event *event) {
    queue->base.count--;
    if (event == queue->near)
        mw_default_remove_near(queue, 0);
    else
        queue->next++;
}

/* Whether `event`, which a peek returned, is the first of a bucket that has just been sorted. */
static inline bool mw_default_is_fresh(const mw_default *queue, const mw_event *event) {
    return queue->next == queue->items && event != queue->near;
}

#endif
