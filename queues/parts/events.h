/* A growing array of events. */
#ifndef MW_QUEUES_PARTS_EVENTS_H
#define MW_QUEUES_PARTS_EVENTS_H

#include "range_filter.h"
#include "store.h"

/* All zero when empty. */
typedef struct mw_events {
    mw_event *items;
    uint32_t count, capacity;
} mw_events;

/* Makes room for one more. */
static inline bool mw_events_reserve(mw_store *store, mw_events *events) {
    if (events->count < events->capacity) return true;
    mw_event *grown = mw_store_grow(store, events->items, &events->capacity, sizeof *grown);
    if (grown) events->items = grown;
    return grown != NULL;
}

static inline bool mw_events_append(mw_store *store, mw_events *events, const mw_event *event) {
    if (!mw_events_reserve(store, events)) return false;
    events->items[events->count++] = *event;
    return true;
}

static inline void mw_events_release(mw_store *store, mw_events *events) {
    mw_store_give(store, events->items, events->capacity * sizeof *events->items);
    *events = (mw_events){0};
}

static inline void mw_events_each(const mw_events *events, uint32_t from, mw_event_visitor *visit,
                                  void *argument) {
    for (uint32_t i = from; i < events->count; i++) visit(argument, &events->items[i]);
}

/* The event's index from `from` on, or the count if it is not there. */
static inline uint32_t mw_events_find(const mw_events *events, uint32_t from, const mw_key *key,
                                      uint32_t target) {
    while (from < events->count && !mw_event_is(&events->items[from], key, target)) from++;
    return from;
}

/* Looks at the events from index `from` on, and keeps the order of those that stay. */
static inline void mw_events_cancel_range(mw_events *events, uint32_t from,
                                          mw_range_filter *filter) {
    uint32_t kept = from;
    for (uint32_t i = from; i < events->count; i++) {
        if (mw_filter_cancels(filter, &events->items[i])) continue;
        if (kept != i) events->items[kept] = events->items[i];
        kept++;
    }
    events->count = kept;
}

#endif
