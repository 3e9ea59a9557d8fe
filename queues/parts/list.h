/* A doubly linked list of events in one word. The first node's `previous` is the last node. */
#ifndef MW_QUEUES_PARTS_LIST_H
#define MW_QUEUES_PARTS_LIST_H

#include "compare.h"
#include "events.h"

typedef struct mw_node {
    struct mw_node *next, *previous;
    mw_event event;
} mw_node;

typedef struct mw_list {
    mw_node *first;
} mw_list;

static inline mw_node *mw_node_create(mw_store *store, const mw_event *event) {
    mw_node *node = mw_store_take(store, sizeof *node);
    if (node) node->event = *event;
    return node;
}

static inline mw_node *mw_list_last(const mw_list *list) {
    return list->first ? list->first->previous : NULL;
}

static inline mw_node *mw_list_before(const mw_list *list, const mw_node *node) {
    return node == list->first ? NULL : node->previous;
}

/* Links `node` in ahead of `next`, or at the end if that is NULL. */
static inline void mw_list_link(mw_list *list, mw_node *next, mw_node *node) {
    mw_node *first = list->first;
    node->next = next;
    if (!first) {
        list->first = node->previous = node;
        return;
    }
    mw_node *follower = next ? next : first;
    node->previous = follower->previous;
    follower->previous = node;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): `previous` is never NULL */
    *(next == first ? &list->first : &node->previous->next) = node;
}

static inline void mw_list_unlink(mw_list *list, mw_node *node) {
    (node->next ? node->next : list->first)->previous = node->previous;
    *(node == list->first ? &list->first : &node->previous->next) = node->next;
}

static inline void mw_list_delete(mw_store *store, mw_list *list, mw_node *node) {
    mw_list_unlink(list, node);
    mw_store_give(store, node, sizeof *node);
}

/* Inserts into a sorted list, searching back from its end. */
static inline void mw_list_insert_late(mw_order order, mw_list *list, mw_node *node) {
    mw_node *next = NULL;
    for (mw_node *at = mw_list_last(list); at; at = mw_list_before(list, at)) {
        if (!mw_before(order, &node->event.key, &at->event.key)) break;
        next = at;
    }
    mw_list_link(list, next, node);
}

/* Inserts into a sorted list, searching on from its start. */
static inline void mw_list_insert_early(mw_order order, mw_list *list, mw_node *node) {
    mw_node *next = list->first;
    while (next && mw_before(order, &next->event.key, &node->event.key)) next = next->next;
    mw_list_link(list, next, node);
}

static inline bool mw_list_cancel(mw_store *store, mw_list *list, const mw_key *key,
                                  uint32_t target, mw_event *removed) {
    mw_node *node = list->first;
    while (node && !mw_event_is(&node->event, key, target)) node = node->next;
    if (!node) return false;
    *removed = node->event;
    mw_list_delete(store, list, node);
    return true;
}

static inline void mw_list_cancel_range(mw_store *store, mw_list *list, mw_range_filter *filter) {
    for (mw_node *next, *node = list->first; node; node = next) {
        next = node->next;
        if (mw_filter_cancels(filter, &node->event)) mw_list_delete(store, list, node);
    }
}

static inline void mw_list_each(const mw_list *list, mw_event_visitor *visit, void *argument) {
    for (const mw_node *node = list->first; node; node = node->next) visit(argument, &node->event);
}

#endif
