/* The Bottom of a ladder queue, in the forms that Rao and Higiro (4.5.1) and Gupta (5.1.3) try. */
#ifndef MW_QUEUES_PARTS_BOTTOM_H
#define MW_QUEUES_PARTS_BOTTOM_H

#include "event_tree.h"
#include "list.h"
#include "run.h"

typedef enum mw_bottom_kind {
    MW_BOTTOM_VECTOR,
    MW_BOTTOM_LIST,
    MW_BOTTOM_HEAP,
    MW_BOTTOM_TREE,
    MW_BOTTOM_UNSORTED /* first in, first out */
} mw_bottom_kind;

typedef struct mw_bottom {
    mw_bottom_kind kind;
    size_t count;
    mw_events events; /* for a list or a tree, only those on their way in or out */
    uint32_t first;
    mw_list list;
    mw_tree tree;
    /* When unsorted: the least event, if `tracked`; otherwise that one has left. */
    mw_event least;
    bool tracked;
} mw_bottom;

static inline void mw_bottom_track(mw_order order, mw_bottom *bottom, const mw_event *event) {
    if (bottom->tracked && mw_before(mw_whole(order), &event->key, &bottom->least.key))
        bottom->least = *event;
}

/* Orders the bucket that has just been put in `events`. */
static MW_OUT_OF_LINE bool mw_bottom_load(mw_order order, mw_bottom *bottom) {
    mw_events *events = &bottom->events;
    bottom->count = events->count;
    switch (bottom->kind) {
    case MW_BOTTOM_VECTOR: mw_run_sort(order, events, 0); break;
    case MW_BOTTOM_HEAP: mw_heap_build(order, events->items, events->count); break;
    case MW_BOTTOM_LIST:
        for (mw_run_sort(order, events, 0); events->count; events->count--) {
            mw_node *node = mw_node_create(order.store, &events->items[events->count - 1]);
            if (!node) return false;
            mw_list_link(&bottom->list, bottom->list.first, node);
        }
        break;
    case MW_BOTTOM_TREE:
        for (; events->count; events->count--)
            if (!mw_tree_push(order, &bottom->tree, &events->items[events->count - 1]))
                return false;
        break;
    case MW_BOTTOM_UNSORTED:
        bottom->tracked = true;
        bottom->least = events->items[0];
        for (uint32_t i = 1; i < events->count; i++)
            mw_bottom_track(order, bottom, &events->items[i]);
    }
    return true;
}

/* Gathers every event in `events`, from index 0, for the caller to take away. */
static inline bool mw_bottom_unload(mw_store *store, mw_bottom *bottom) {
    mw_run_compact(&bottom->events, &bottom->first);
    while (bottom->list.first) {
        if (!mw_events_append(store, &bottom->events, &bottom->list.first->event)) return false;
        mw_list_delete(store, &bottom->list, bottom->list.first);
    }
    while (bottom->tree.first) {
        if (!mw_events_append(store, &bottom->events, mw_branch_event(bottom->tree.first)))
            return false;
        mw_tree_delete(store, &bottom->tree, bottom->tree.first);
    }
    bottom->count = 0;
    return true;
}

static MW_OUT_OF_LINE bool mw_bottom_push(mw_order order, mw_bottom *bottom,
                                          const mw_event *event) {
    bool pushed = false;
    switch (bottom->kind) {
    case MW_BOTTOM_VECTOR:
        pushed = mw_run_insert(order, &bottom->events, &bottom->first, event);
        break;
    case MW_BOTTOM_HEAP: pushed = mw_heap_push(order, &bottom->events, event); break;
    case MW_BOTTOM_TREE: pushed = mw_tree_push(order, &bottom->tree, event); break;
    case MW_BOTTOM_LIST: {
        mw_node *node = mw_node_create(order.store, event);
        if (node) mw_list_insert_late(order, &bottom->list, node);
        pushed = node != NULL;
        break;
    }
    case MW_BOTTOM_UNSORTED:
        pushed = mw_run_reserve(order.store, &bottom->events, &bottom->first) &&
                 mw_events_append(order.store, &bottom->events, event);
        mw_bottom_track(order, bottom, event);
    }
    bottom->count += pushed;
    return pushed;
}

/* Of a Bottom that is not empty. */
static inline const mw_event *mw_bottom_first(const mw_bottom *bottom) {
    if (bottom->kind == MW_BOTTOM_LIST) return &bottom->list.first->event;
    if (bottom->kind == MW_BOTTOM_TREE) return mw_branch_event(bottom->tree.first);
    return &bottom->events.items[bottom->first];
}

static MW_OUT_OF_LINE void mw_bottom_unlink_first(mw_order order, mw_bottom *bottom) {
    if (bottom->kind == MW_BOTTOM_HEAP) mw_heap_remove(order, &bottom->events, 0);
    if (bottom->kind == MW_BOTTOM_LIST)
        mw_list_delete(order.store, &bottom->list, bottom->list.first);
    if (bottom->kind == MW_BOTTOM_TREE)
        mw_tree_delete(order.store, &bottom->tree, bottom->tree.first);
}

static inline void mw_bottom_pop(mw_order order, mw_bottom *bottom) {
    bottom->count--;
    if (bottom->kind == MW_BOTTOM_UNSORTED) {
        if (mw_key_equal(&mw_bottom_first(bottom)->key, &bottom->least.key))
            bottom->tracked = false;
    } else if (bottom->kind != MW_BOTTOM_VECTOR) {
        mw_bottom_unlink_first(order, bottom);
        return;
    }
    bottom->first++;
}

static inline bool mw_bottom_cancel(mw_order order, mw_bottom *bottom, const mw_key *key,
                                    uint32_t target, mw_event *removed) {
    bool found;
    if (bottom->kind == MW_BOTTOM_HEAP)
        found = mw_heap_cancel(order, &bottom->events, key, target, removed);
    else if (bottom->kind == MW_BOTTOM_LIST)
        found = mw_list_cancel(order.store, &bottom->list, key, target, removed);
    else if (bottom->kind == MW_BOTTOM_TREE)
        found = mw_tree_cancel(order, &bottom->tree, key, target, removed);
    else
        found = mw_run_cancel(&bottom->events, &bottom->first, key, target, removed);
    bottom->tracked = false;
    bottom->count -= found;
    return found;
}

static inline void mw_bottom_cancel_range(mw_order order, mw_bottom *bottom,
                                          mw_range_filter *filter) {
    size_t before = filter->count;
    if (bottom->kind == MW_BOTTOM_HEAP)
        mw_heap_cancel_range(order, &bottom->events, filter);
    else
        mw_events_cancel_range(&bottom->events, bottom->first, filter);
    mw_list_cancel_range(order.store, &bottom->list, filter);
    mw_tree_cancel_range(order.store, &bottom->tree, filter);
    bottom->tracked = false;
    bottom->count -= filter->count - before;
}

static inline void mw_bottom_each(const mw_bottom *bottom, mw_event_visitor *visit,
                                  void *argument) {
    mw_events_each(&bottom->events, bottom->first, visit, argument);
    mw_list_each(&bottom->list, visit, argument);
    mw_tree_each(&bottom->tree, visit, argument);
}

#endif
