/* A red-black tree of events. */
#ifndef MW_QUEUES_PARTS_EVENT_TREE_H
#define MW_QUEUES_PARTS_EVENT_TREE_H

#include "events.h"
#include "tree.h"

typedef struct mw_event_branch {
    mw_branch branch;
    mw_event event;
} mw_event_branch;

static inline const mw_event *mw_branch_event(const mw_branch *branch) {
    return branch ? &((const mw_event_branch *)branch)->event : NULL;
}

static inline bool mw_tree_push(mw_order order, mw_tree *tree, const mw_event *event) {
    mw_event_branch *node = mw_store_take(order.store, sizeof *node);
    if (!node) return false;
    node->event = *event;
    mw_tree_link(order, tree, &node->branch);
    mw_red_black_balance(tree, &node->branch);
    return true;
}

static inline void mw_tree_delete(mw_store *store, mw_tree *tree, mw_branch *branch) {
    mw_red_black_remove(tree, branch);
    mw_store_give(store, branch, sizeof(mw_event_branch));
}

static inline bool mw_tree_cancel(mw_order order, mw_tree *tree, const mw_key *key, uint32_t target,
                                  mw_event *removed) {
    mw_branch *found = NULL;
    for (mw_branch *at = tree->root; at;) {
        bool earlier = mw_before(order, mw_branch_key(at), key);
        if (!earlier) found = at;
        at = at->child[earlier];
    }
    for (; found && mw_branch_key(found)->time == key->time; found = mw_branch_next(found)) {
        if (!mw_event_is(mw_branch_event(found), key, target)) continue;
        *removed = *mw_branch_event(found);
        mw_tree_delete(order.store, tree, found);
        return true;
    }
    return false;
}

static inline void mw_tree_cancel_range(mw_store *store, mw_tree *tree, mw_range_filter *filter) {
    for (mw_branch *next, *at = tree->first; at; at = next) {
        next = mw_branch_next(at);
        if (mw_filter_cancels(filter, mw_branch_event(at))) mw_tree_delete(store, tree, at);
    }
}

static inline void mw_tree_each(const mw_tree *tree, mw_event_visitor *visit, void *argument) {
    for (mw_branch *at = tree->first; at; at = mw_branch_next(at))
        visit(argument, mw_branch_event(at));
}

#endif
