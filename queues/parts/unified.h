/* The unified input queue of Shinde, Gupta and Wilsey: one LP's events in a circular array, as a
 * fossil, a processed and an unprocessed zone. Processing an event and undoing it only move the
 * boundary `next`. Fossils, the processed events before GVT, are overwritten when room is needed.
 *
 * Positions count up without end and wrap with the mask. */
#ifndef MW_QUEUES_PARTS_UNIFIED_H
#define MW_QUEUES_PARTS_UNIFIED_H

#include "compare.h"
#include "events.h"

typedef struct mw_unified {
    mw_event *items;
    uint32_t capacity; /* 0 or a power of two */
    uint32_t oldest, next, end;
} mw_unified;

static inline mw_event *mw_unified_at(const mw_unified *ring, uint32_t position) {
    return &ring->items[position & (ring->capacity - 1)];
}

static inline const mw_event *mw_unified_head(const mw_unified *ring) {
    return ring->next == ring->end ? NULL : mw_unified_at(ring, ring->next);
}

static inline bool mw_unified_reserve(mw_store *store, mw_unified *ring, const mw_key *gvt) {
    uint32_t full = ring->capacity;
    if (ring->end - ring->oldest < full) return true;
    if (ring->oldest != ring->next && mw_key_less(&mw_unified_at(ring, ring->oldest)->key, gvt)) {
        ring->oldest++;
        return true;
    }
    mw_event *grown = mw_store_grow(store, ring->items, &ring->capacity, sizeof *grown);
    if (!grown) return false;
    /* With a copy in each half, every position finds its event under the wider mask. */
    memcpy(grown + full, grown, full * sizeof *grown);
    ring->items = grown;
    return true;
}

/* If the event was processed, moves the boundary back over it and returns true. */
static inline bool mw_unified_undo(mw_order order, mw_unified *ring, const mw_event *event) {
    uint32_t hole = ring->next;
    do {
        if (hole-- == ring->oldest) return false;
    } while (mw_before(order, &event->key, &mw_unified_at(ring, hole)->key));
    if (!mw_key_equal(&event->key, &mw_unified_at(ring, hole)->key)) return false;
    /* Nothing shifts when events are undone newest first and no straggler waits before them. */
    for (; hole + 1 != ring->next; hole++)
        *mw_unified_at(ring, hole) = *mw_unified_at(ring, hole + 1);
    ring->next--;
    for (; hole + 1 != ring->end; hole++) {
        const mw_event *after = mw_unified_at(ring, hole + 1);
        if (!mw_before(order, &after->key, &event->key)) break;
        *mw_unified_at(ring, hole) = *after;
    }
    *mw_unified_at(ring, hole) = *event;
    return true;
}

static inline bool mw_unified_push(mw_order order, mw_unified *ring, const mw_key *gvt,
                                   const mw_event *event) {
    if (mw_unified_undo(order, ring, event)) return true;
    if (!mw_unified_reserve(order.store, ring, gvt)) return false;
    uint32_t place = ring->next;
    for (uint32_t span = ring->end - place; span;) {
        uint32_t half = span / 2;
        bool earlier = mw_before(order, &event->key, &mw_unified_at(ring, place + half)->key);
        place += earlier ? 0 : half + 1;
        span = earlier ? half : span - half - 1;
    }
    for (uint32_t at = ring->end++; at != place; at--)
        *mw_unified_at(ring, at) = *mw_unified_at(ring, at - 1);
    *mw_unified_at(ring, place) = *event;
    return true;
}

static inline bool mw_unified_cancel(mw_unified *ring, const mw_key *key, mw_event *removed) {
    uint32_t at = ring->next;
    while (at != ring->end && !mw_key_equal(&mw_unified_at(ring, at)->key, key)) at++;
    if (at == ring->end) return false;
    *removed = *mw_unified_at(ring, at);
    for (ring->end--; at != ring->end; at++)
        *mw_unified_at(ring, at) = *mw_unified_at(ring, at + 1);
    return true;
}

static inline void mw_unified_cancel_range(mw_unified *ring, mw_range_filter *filter) {
    uint32_t kept = ring->next;
    for (uint32_t at = ring->next; at != ring->end; at++) {
        if (mw_filter_cancels(filter, mw_unified_at(ring, at))) continue;
        if (kept != at) *mw_unified_at(ring, kept) = *mw_unified_at(ring, at);
        kept++;
    }
    ring->end = kept;
}

static inline void mw_unified_each(const mw_unified *ring, mw_event_visitor *visit,
                                   void *argument) {
    for (uint32_t at = ring->next; at != ring->end; at++) visit(argument, mw_unified_at(ring, at));
}

#endif
