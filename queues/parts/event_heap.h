/* A binary min-heap in an array of events. */
#ifndef MW_QUEUES_PARTS_EVENT_HEAP_H
#define MW_QUEUES_PARTS_EVENT_HEAP_H

#include "compare.h"
#include "events.h"

/* Puts `event` in the hole, or as far above it as it belongs, though no higher than `top`. */
static inline void mw_heap_rise(mw_order order, mw_event *items, size_t top, size_t hole,
                                const mw_event *event) {
    while (hole > top && mw_before(order, &event->key, &items[(hole - 1) / 2].key)) {
        items[hole] = items[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    items[hole] = *event;
}

/* Moves the hole down to a leaf, at one comparison a level, and returns that leaf. */
static inline size_t mw_heap_sink(mw_order order, mw_event *items, size_t count, size_t hole) {
    for (size_t child; (child = 2 * hole + 1) < count; hole = child) {
        if (2 * child + 4 < count)
            for (size_t i = 1; i <= 4; i++) __builtin_prefetch(&items[2 * child + i]);
        if (child + 1 < count) child += mw_before(order, &items[child + 1].key, &items[child].key);
        items[hole] = items[child];
    }
    return hole;
}

static inline void mw_heap_build(mw_order order, mw_event *items, size_t count) {
    for (size_t top = count / 2; top-- > 0;) {
        mw_event event = items[top];
        mw_heap_rise(order, items, top, mw_heap_sink(order, items, count, top), &event);
    }
}

static inline bool mw_heap_push(mw_order order, mw_events *heap, const mw_event *event) {
    if (!mw_events_reserve(order.store, heap)) return false;
    mw_heap_rise(order, heap->items, 0, heap->count++, event);
    return true;
}

static inline void mw_heap_remove(mw_order order, mw_events *heap, size_t index) {
    size_t count = --heap->count;
    if (index == count) return;
    size_t leaf = mw_heap_sink(order, heap->items, count, index);
    mw_heap_rise(order, heap->items, 0, leaf, &heap->items[count]);
}

/* Searches in level order, which finds early events first and streams through memory. */
static inline bool mw_heap_cancel(mw_order order, mw_events *heap, const mw_key *key,
                                  uint32_t target, mw_event *removed) {
    uint32_t index = mw_events_find(heap, 0, key, target);
    if (index == heap->count) return false;
    *removed = heap->items[index];
    mw_heap_remove(order, heap, index);
    return true;
}

static inline void mw_heap_cancel_range(mw_order order, mw_events *heap, mw_range_filter *filter) {
    /* A removal may pull an ancestor, not yet seen, down to `i`; it goes no further down. */
    for (size_t i = heap->count; i-- > 0;)
        while (i < heap->count && mw_filter_cancels(filter, &heap->items[i]))
            mw_heap_remove(order, heap, i);
}

#endif
