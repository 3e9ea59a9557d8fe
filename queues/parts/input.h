/* The input queue of one LP, in the order of whole keys: a heap or a red-black tree of its pending
 * events, or a unified queue. */
#ifndef MW_QUEUES_PARTS_INPUT_H
#define MW_QUEUES_PARTS_INPUT_H

#include "event_heap.h"
#include "event_tree.h"
#include "unified.h"

typedef enum mw_input_kind { MW_INPUT_HEAP, MW_INPUT_TREE, MW_INPUT_UNIFIED } mw_input_kind;

/* All zero when new. */
typedef union mw_input {
    mw_events heap;
    mw_tree tree;
    mw_unified unified;
} mw_input;

static inline const mw_event *mw_input_head(mw_input_kind kind, const mw_input *input) {
    if (kind == MW_INPUT_HEAP) return input->heap.count ? input->heap.items : NULL;
    if (kind == MW_INPUT_TREE) return mw_branch_event(input->tree.first);
    return mw_unified_head(&input->unified);
}

static inline bool mw_input_push(mw_order order, mw_input_kind kind, mw_input *input,
                                 const mw_key *gvt, const mw_event *event) {
    if (kind == MW_INPUT_HEAP) return mw_heap_push(order, &input->heap, event);
    if (kind == MW_INPUT_TREE) return mw_tree_push(order, &input->tree, event);
    return mw_unified_push(order, &input->unified, gvt, event);
}

static inline void mw_input_pop(mw_order order, mw_input_kind kind, mw_input *input) {
    if (kind == MW_INPUT_HEAP) {
        mw_heap_remove(order, &input->heap, 0);
        if (!input->heap.count) mw_events_release(order.store, &input->heap);
    } else if (kind == MW_INPUT_TREE) {
        mw_tree_delete(order.store, &input->tree, input->tree.first);
    } else {
        input->unified.next++;
    }
}

static inline bool mw_input_cancel(mw_order order, mw_input_kind kind, mw_input *input,
                                   const mw_key *key, uint32_t target, mw_event *removed) {
    if (kind == MW_INPUT_HEAP) return mw_heap_cancel(order, &input->heap, key, target, removed);
    if (kind == MW_INPUT_TREE) return mw_tree_cancel(order, &input->tree, key, target, removed);
    return mw_unified_cancel(&input->unified, key, removed);
}

static inline void mw_input_cancel_range(mw_order order, mw_input_kind kind, mw_input *input,
                                         mw_range_filter *filter) {
    if (kind == MW_INPUT_HEAP)
        mw_heap_cancel_range(order, &input->heap, filter);
    else if (kind == MW_INPUT_TREE)
        mw_tree_cancel_range(order.store, &input->tree, filter);
    else
        mw_unified_cancel_range(&input->unified, filter);
}

static inline void mw_input_each(mw_input_kind kind, const mw_input *input, mw_event_visitor *visit,
                                 void *argument) {
    if (kind == MW_INPUT_HEAP)
        mw_events_each(&input->heap, 0, visit, argument);
    else if (kind == MW_INPUT_TREE)
        mw_tree_each(&input->tree, visit, argument);
    else
        mw_unified_each(&input->unified, visit, argument);
}

#endif
