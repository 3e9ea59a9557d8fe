/* The default queue: everything off the fast path. */
#include "default.h"

#include "parts/range_filter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PAGE_EVENTS = MW_PAGE_BYTES / sizeof(mw_event) - 1,
    TINY = 8,          /* so few events are fastest in the heap alone */
    ALWAYS_SORT = 64,  /* a bucket is sorted up to a size between these two, */
    NEVER_SORT = 4096, /* the larger of which still fits the second-level cache */
    SAMPLES = 31,
    MAX_PILES = 1 << 13
};

static const mw_key no_fence = {-1, 0, 0, 0};
static const mw_key open_fence = {INFINITY, UINT64_MAX, UINT32_MAX, UINT32_MAX};

static size_t clamp(size_t value, size_t low, size_t high) {
    return value < low ? low : value > high ? high : value;
}

/* ---- Piles ---- */

/* A walk over the pages of a pile, newest first. The page in hand may be given away. */
typedef struct walk {
    mw_event *first, *end, *below;
} walk;

static walk walk_of(const mw_pile *pile) {
    if (!pile->top) return (walk){0};
    mw_event *last = pile->top - 1;
    return (walk){NULL, pile->top, last - (uintptr_t)last % MW_PAGE_BYTES / sizeof *last};
}

static inline bool walk_on(walk *at) {
    if (!at->below) return false;
    if (at->first) at->end = at->below + 1 + PAGE_EVENTS;
    at->first = at->below + 1;
    at->below = *(mw_event **)at->below;
    if (at->below)
        for (size_t i = 0; i <= PAGE_EVENTS; i++) __builtin_prefetch(at->below + i);
    return true;
}

static void release(mw_default *queue, mw_pile *pile) {
    mw_event *page = walk_of(pile).below;
    while (page) {
        mw_event *below = *(mw_event **)page;
        mw_block_give(&queue->pages, page);
        page = below;
    }
    *pile = (mw_pile){0};
}

/* The newest event takes the place of the one removed. */
static void remove_from(mw_default *queue, mw_pile *pile, mw_event *event) {
    *event = *--pile->top; // NOLINT(clang-analyzer-core.NullDereference): it holds `event`
    pile->count--;
    mw_event *page = pile->top - 1;
    if ((uintptr_t)page % MW_PAGE_BYTES) return;
    mw_event *below = *(mw_event **)page;
    pile->top = below ? below + 1 + PAGE_EVENTS : NULL;
    mw_block_give(&queue->pages, page);
}

static bool add_to(mw_default *queue, mw_pile *pile, const mw_event *event) {
    mw_event *slot = mw_pile_grow(queue, pile);
    if (slot) *slot = *event;
    return slot != NULL;
}

/* ---- The near heap ---- */

bool mw_default_grow_near(mw_default *queue) {
    size_t capacity = queue->near_capacity ? queue->near_capacity * 2 : (size_t)MW_NEAR_LIMIT * 2;
    mw_event *near = realloc(queue->near, capacity * sizeof *near);
    if (!near) return false;
    queue->near = near;
    queue->near_capacity = capacity;
    return true;
}

void mw_default_remove_near(mw_default *queue, size_t index) {
    mw_event *near = queue->near;
    size_t count = --queue->near_count;
    if (index == count) return;
    const mw_event *last = &near[count];
    for (; index && mw_key_less(&last->key, &near[(index - 1) / 2].key); index = (index - 1) / 2)
        near[index] = near[(index - 1) / 2];
    for (size_t child; (child = index * 2 + 1) < count; index = child) {
        if (child + 1 < count && mw_key_less(&near[child + 1].key, &near[child].key)) child++;
        if (!mw_key_less(&near[child].key, &last->key)) break;
        near[index] = near[child];
    }
    near[index] = *last;
}

/* ---- Making the next bucket due. No step loses an event if memory runs out. ---- */

/* The heap has outgrown the sorted bucket, so the bucket was too wide: start over with both. */
static bool unsort(mw_default *queue) {
    for (; queue->near_count; queue->near_count--)
        if (!add_to(queue, &queue->late, &queue->near[queue->near_count - 1])) return false;
    for (; queue->next != queue->end; queue->next++)
        if (!add_to(queue, &queue->late, queue->next->event)) return false;
    return true;
}

/* Moves the earliest bucket to `late`, unless that holds events already. */
static void take_earliest(mw_default *queue) {
    while (!queue->late.count) {
        mw_pile_rung *rung = &queue->rungs[queue->depth - 1];
        mw_pile *pile = &rung->piles[(size_t)rung->current];
        const mw_pile *last = &rung->piles[(size_t)rung->last];
        while (pile != last && !pile->count) pile++;
        rung->current = (double)(pile - rung->piles + 1);
        if (pile == last) queue->depth--;
        queue->late = *pile;
        *pile = (mw_pile){0};
    }
}

typedef struct spread {
    double low, median, high; /* of the finite times */
} spread;

static spread spread_of(const mw_pile *pile) {
    spread times = {INFINITY, 0, 0};
    double samples[SAMPLES] = {0};
    size_t taken = 0, stride = pile->count / SAMPLES, skip = 0;
    for (walk at = walk_of(pile); walk_on(&at);) {
        for (const mw_event *event = at.first; event != at.end; event++) {
            double time = event->key.time;
            if (time == INFINITY) continue;
            times.low = time < times.low ? time : times.low;
            times.high = time > times.high ? time : times.high;
            if (skip-- || taken == SAMPLES) continue;
            skip = stride;
            size_t hole = taken++;
            for (; hole && samples[hole - 1] > time; hole--) samples[hole] = samples[hole - 1];
            samples[hole] = time;
        }
    }
    times.median = samples[taken / 2];
    return times;
}

/* Sizes a rung from the earlier half of `late`, so that outliers do not matter, and lets it reach
 * well past that half, so that most later events are written once. False if time cannot divide
 * the events. */
static bool plan_rung(const mw_default *queue, mw_pile_rung *rung) {
    spread times = spread_of(&queue->late);
    if (!(times.low < times.high)) return false;
    double half = (times.median > times.low ? times.median : times.high) - times.low;
    double fill = (double)clamp(queue->base.count / 128, 16, NEVER_SORT / 4);
    double piles_in_half = fmin(fmax((double)queue->late.count / 2 / fill, 4), MAX_PILES / 16.0);
    double halves = fmin(16, 4 * ((times.high - times.low) / half));
    rung->start = times.low;
    rung->scale = piles_in_half / half;
    rung->current = 0;
    rung->last = floor(piles_in_half * halves);
    return isfinite(rung->scale);
}

static bool spread_late(mw_default *queue, mw_pile_rung *rung) {
    size_t needed = (size_t)rung->last + 1;
    if (needed > rung->capacity) {
        mw_pile *piles = calloc(needed * 2, sizeof *piles);
        if (!piles) return false;
        free(rung->piles);
        rung->piles = piles;
        rung->capacity = needed * 2;
    }
    queue->depth++;
    mw_pile *late = &queue->late;
    for (walk at = walk_of(late); walk_on(&at);) {
        for (mw_event *event = at.end; event-- != at.first;) {
            double position = (event->key.time - rung->start) * rung->scale;
            int32_t index = (int32_t)(position < rung->last ? position : rung->last);
            if (!add_to(queue, &rung->piles[index], event)) return false;
            late->top = event;
            late->count--;
        }
        late->top = at.below ? at.below + 1 + PAGE_EVENTS : NULL;
        mw_block_give(&queue->pages, at.first - 1);
    }
    return true;
}

static bool sort_late(mw_default *queue) {
    size_t count = queue->late.count;
    if (count > queue->item_capacity) {
        size_t capacity = count + count / 4;
        mw_sort_item *items = capacity < UINT32_MAX ? malloc(capacity * 2 * sizeof *items) : NULL;
        if (!items) return false;
        free(queue->items);
        queue->items = items;
        queue->item_capacity = capacity;
        queue->sort.spare = items + capacity;
    }
    queue->due = queue->late;
    queue->late = (mw_pile){0};
    mw_sort_item *item = queue->items;
    for (walk at = walk_of(&queue->due); walk_on(&at);)
        for (const mw_event *event = at.first; event != at.end; event++)
            *item++ = (mw_sort_item){mw_time_bits(event->key.time), event};
    mw_sort_items(queue->items, count, &queue->sort);
    queue->next = queue->items;
    queue->end = item;
    queue->fence = queue->base.count <= TINY && !queue->depth ? open_fence : item[-1].event->key;
    return true;
}

static bool make_due(mw_default *queue) {
    for (;;) {
        take_earliest(queue);
        mw_pile_rung *rung = queue->rungs + queue->depth;
        if (queue->late.count <= clamp(queue->base.count / 16, ALWAYS_SORT, NEVER_SORT) ||
            queue->depth == MW_MAX_RUNGS || !plan_rung(queue, rung))
            return sort_late(queue);
        if (!spread_late(queue, rung)) return false;
    }
}

const mw_event *mw_default_refill(mw_default *queue) {
    if (!queue->base.count || queue->base.failed) return NULL;
    if (unsort(queue)) {
        release(queue, &queue->due);
        queue->fence = no_fence;
        if (make_due(queue)) return queue->next->event;
    }
    queue->base.failed = true;
    return NULL;
}

/* ---- Cancellation ---- */

static bool cancel_sorted(mw_default *queue, const mw_key *key, uint32_t target, mw_event *out) {
    mw_sort_item *item = queue->next;
    for (size_t span = (size_t)(queue->end - item); span;) {
        size_t half = span / 2;
        bool before = mw_key_less(&item[half].event->key, key);
        item += before ? half + 1 : 0;
        span = before ? span - half - 1 : half;
    }
    for (; item != queue->end && mw_key_equal(&item->event->key, key); item++) {
        if (item->event->target != target) continue;
        *out = *item->event;
        if (item - queue->next < queue->end - item) {
            memmove(queue->next + 1, queue->next, (size_t)(item - queue->next) * sizeof *item);
            queue->next++;
        } else {
            memmove(item, item + 1, (size_t)(--queue->end - item) * sizeof *item);
        }
        return true;
    }
    return false;
}

static bool cancel_near(mw_default *queue, const mw_key *key, uint32_t target, mw_event *out) {
    for (size_t i = queue->near_count; i--;) {
        if (!mw_event_is(&queue->near[i], key, target)) continue;
        *out = queue->near[i];
        mw_default_remove_near(queue, i);
        return true;
    }
    return false;
}

/* Newest first, since only recent sends are ever cancelled. */
static bool cancel_piled(mw_default *queue, mw_pile *pile, const mw_key *key, uint32_t target,
                         mw_event *out) {
    for (walk at = walk_of(pile); walk_on(&at);) {
        for (mw_event *event = at.end; event-- != at.first;) {
            if (!mw_event_is(event, key, target)) continue;
            *out = *event;
            remove_from(queue, pile, event);
            return true;
        }
    }
    return false;
}

static bool cancel(mw_queue *base, const mw_key *key, uint32_t target, mw_event *out) {
    mw_default *queue = (mw_default *)base;
    mw_pile *pile = mw_default_pile_for(queue, key);
    bool found =
        pile ? cancel_piled(queue, pile, key, target, out)
             : cancel_sorted(queue, key, target, out) || cancel_near(queue, key, target, out);
    base->count -= found;
    return found;
}

static void cancel_range_piled(mw_default *queue, mw_pile *pile, mw_range_filter *filter) {
    for (walk at = walk_of(pile); walk_on(&at);)
        for (mw_event *event = at.end; event-- != at.first;)
            if (mw_filter_cancels(filter, event)) remove_from(queue, pile, event);
}

static size_t cancel_range(mw_queue *base, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    mw_default *queue = (mw_default *)base;
    mw_range_filter filter = {*range, removed, argument, 0};
    /* A removal may move an unseen event down to `i`, but never past it. */
    for (size_t i = queue->near_count; i--;)
        while (i < queue->near_count && mw_filter_cancels(&filter, &queue->near[i]))
            mw_default_remove_near(queue, i);
    mw_sort_item *kept = queue->next;
    for (const mw_sort_item *item = kept; item != queue->end; item++)
        if (!mw_filter_cancels(&filter, item->event)) *kept++ = *item;
    queue->end = kept;
    cancel_range_piled(queue, &queue->late, &filter);
    for (mw_pile_rung *rung = queue->rungs; rung != queue->rungs + queue->depth; rung++)
        for (size_t i = (size_t)rung->current; i <= (size_t)rung->last; i++)
            cancel_range_piled(queue, &rung->piles[i], &filter);
    base->count -= filter.count;
    return filter.count;
}

/* ---- The table of operations ---- */

static void each_piled(const mw_pile *pile, mw_event_visitor *visit, void *argument) {
    for (walk at = walk_of(pile); walk_on(&at);)
        for (const mw_event *event = at.first; event != at.end; event++) visit(argument, event);
}

static void each(const mw_queue *base, mw_event_visitor *visit, void *argument) {
    const mw_default *queue = (const mw_default *)base;
    for (size_t i = 0; i < queue->near_count; i++) visit(argument, &queue->near[i]);
    for (const mw_sort_item *item = queue->next; item != queue->end; item++)
        visit(argument, item->event);
    each_piled(&queue->late, visit, argument);
    for (const mw_pile_rung *rung = queue->rungs; rung != queue->rungs + queue->depth; rung++)
        for (size_t i = (size_t)rung->current; i <= (size_t)rung->last; i++)
            each_piled(&rung->piles[i], visit, argument);
}

static size_t memory(const mw_queue *base) {
    const mw_default *queue = (const mw_default *)base;
    size_t bytes = sizeof *queue + queue->pages.bytes + queue->near_capacity * sizeof(mw_event) +
                   queue->item_capacity * 2 * sizeof(mw_sort_item);
    for (size_t i = 0; i < MW_MAX_RUNGS; i++) bytes += queue->rungs[i].capacity * sizeof(mw_pile);
    return bytes;
}

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    (void)config;
    mw_default *queue = calloc(1, sizeof *queue);
    if (!queue) {
        (void)snprintf(error, error_size, "out of memory");
        return NULL;
    }
    queue->base.type = &mw_default_queue;
    queue->pages.block_size = MW_PAGE_BYTES;
    queue->fence = no_fence;
    return &queue->base;
}

static void destroy(mw_queue *base) {
    mw_default *queue = (mw_default *)base;
    for (size_t i = 0; i < MW_MAX_RUNGS; i++) free(queue->rungs[i].piles);
    mw_block_pool_release(&queue->pages);
    free(queue->near);
    free(queue->items);
    free(queue);
}

static bool push(mw_queue *base, const mw_event *event) {
    mw_event copy = *event; /* it may be one that a peek returned */
    mw_event *slot = mw_default_reserve((mw_default *)base, &copy.key);
    if (slot) *slot = copy;
    return slot != NULL;
}

static const mw_event *peek(mw_queue *base) {
    return mw_default_peek((mw_default *)base);
}

static void pop(mw_queue *base) {
    const mw_event *event = peek(base);
    if (event) mw_default_pop((mw_default *)base, event);
}

const mw_queue_type mw_default_queue = {
    .name = "default",
    .summary = "self-sizing rungs of contiguous buckets, sorted by distribution when due",
    .order = MW_ORDER_KEY,
    .create = create,
    .destroy = destroy,
    .push = push,
    .peek = peek,
    .pop = pop,
    .cancel = cancel,
    .cancel_range = cancel_range,
    .each = each,
    .memory = memory,
};
