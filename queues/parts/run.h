/* A run: a sorted array of events that is consumed from the front. */
#ifndef MW_QUEUES_PARTS_RUN_H
#define MW_QUEUES_PARTS_RUN_H

#include "event_heap.h"

static inline void mw_swap_events(mw_event *a, mw_event *b) {
    mw_event kept = *a;
    *a = *b;
    *b = kept;
}

static inline void mw_insertion_sort(mw_order order, mw_event *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (!mw_before(order, &items[i].key, &items[i - 1].key)) continue;
        mw_event event = items[i];
        size_t hole = i;
        do {
            items[hole] = items[hole - 1];
        } while (--hole > 0 && mw_before(order, &event.key, &items[hole - 1].key));
        items[hole] = event;
    }
}

static MW_OUT_OF_LINE void mw_heap_sort(mw_order order, mw_event *items, size_t count) {
    mw_heap_build(order, items, count);
    for (mw_events heap = {items, (uint32_t)count, 0}; heap.count > 1;) {
        mw_event least = items[0];
        mw_heap_remove(order, &heap, 0);
        items[heap.count] = least;
    }
    for (size_t i = 0; i < count / 2; i++) mw_swap_events(&items[i], &items[count - 1 - i]);
}

/* Splits around the median of three, and returns the size of the first part. */
static inline size_t mw_split_events(mw_order order, mw_event *items, size_t count) {
    size_t low = 0, high = count - 1;
    mw_event *middle = &items[count / 2];
    if (mw_before(order, &middle->key, &items[low].key)) mw_swap_events(middle, &items[low]);
    if (mw_before(order, &items[high].key, &middle->key)) mw_swap_events(middle, &items[high]);
    if (mw_before(order, &middle->key, &items[low].key)) mw_swap_events(middle, &items[low]);
    mw_key pivot = middle->key;
    for (;;) {
        while (mw_before(order, &items[++low].key, &pivot)) continue;
        while (mw_before(order, &pivot, &items[--high].key)) continue;
        if (low >= high) return low;
        mw_swap_events(&items[low], &items[high]);
    }
}

/* Quicksort, which gives way to heapsort after `levels` so that no input takes quadratic time. */
static MW_OUT_OF_LINE void mw_introsort(mw_order order, mw_event *items, size_t count, int levels) {
    while (count > 16) {
        if (levels-- == 0) {
            mw_heap_sort(order, items, count);
            return;
        }
        size_t split = mw_split_events(order, items, count);
        mw_introsort(order, items + split, count - split, levels);
        count = split;
    }
    mw_insertion_sort(order, items, count);
}

static inline void mw_run_sort(mw_order order, mw_events *events, uint32_t first) {
    uint32_t count = events->count - first;
    if (count > 1)
        mw_introsort(order, events->items + first, count, 2 * (32 - __builtin_clz(count)));
}

/* Moves the unconsumed events to the start of the array. */
static inline void mw_run_compact(mw_events *events, uint32_t *first) {
    if (!*first) return;
    events->count -= *first;
    memmove(events->items, events->items + *first, events->count * sizeof *events->items);
    *first = 0;
}

/* Makes room for one more at the end. */
static inline bool mw_run_reserve(mw_store *store, mw_events *events, uint32_t *first) {
    if (events->count == events->capacity && *first >= events->count / 2)
        mw_run_compact(events, first);
    return mw_events_reserve(store, events);
}

/* Shifts whichever side of the new event is shorter, if the front has room. */
static inline bool mw_run_insert(mw_order order, mw_events *events, uint32_t *first,
                                 const mw_event *event) {
    if (!mw_run_reserve(order.store, events, first)) return false;
    mw_event *items = events->items;
    uint32_t low = *first;
    for (uint32_t high = events->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (mw_before(order, &event->key, &items[middle].key))
            high = middle;
        else
            low = middle + 1;
    }
    if (*first && low - *first < events->count - low) {
        memmove(items + *first - 1, items + *first, (low - *first) * sizeof *items);
        --*first;
        low--;
    } else {
        memmove(items + low + 1, items + low, (events->count++ - low) * sizeof *items);
    }
    items[low] = *event;
    return true;
}

/* Keeps the order of the other events, sorted or not. */
static inline bool mw_run_cancel(mw_events *events, uint32_t *first, const mw_key *key,
                                 uint32_t target, mw_event *removed) {
    uint32_t index = mw_events_find(events, *first, key, target);
    if (index == events->count) return false;
    *removed = events->items[index];
    memmove(events->items + *first + 1, events->items + *first, (index - *first) * sizeof *removed);
    ++*first;
    return true;
}

#endif
