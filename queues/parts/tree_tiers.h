/* Two tiers whose schedule is a search tree, over red-black input queues as in WARPED2. The file
 * that includes this defines how the schedule is balanced. */
#ifndef MW_QUEUES_PARTS_TREE_TIERS_H
#define MW_QUEUES_PARTS_TREE_TIERS_H

#include "tiers.h"

typedef struct tree_lp {
    mw_lp_tier lp; /* its head_index is 1 while it is in the tree */
    mw_branch branch;
    mw_key key;
} tree_lp;

typedef struct tree_tiers {
    mw_tiers tiers;
    mw_tree tree;
} tree_tiers;

static inline void tree_balance(mw_tree *tree, mw_branch *added);
static inline void tree_remove(mw_tree *tree, mw_branch *branch);

static inline mw_lp_tier *tree_owner(mw_branch *branch) {
    return (mw_lp_tier *)((char *)branch - offsetof(tree_lp, branch));
}

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    mw_tree *tree = &((tree_tiers *)order.store)->tree;
    tree_lp *node = (tree_lp *)lp;
    if (lp->head_index) tree_remove(tree, &node->branch);
    lp->head_index = key != NULL;
    if (!key) return;
    node->key = *key;
    mw_tree_link(order, tree, &node->branch);
    tree_balance(tree, &node->branch);
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    return tree_owner(((tree_tiers *)order.store)->tree.first);
}

static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    mw_branch *at = &((tree_lp *)first)->branch;
    double time = mw_branch_key(at)->time;
    for (; at && mw_branch_key(at)->time == time; at = mw_branch_next(at))
        tiers_gather(order.store, tree_owner(at), mw_branch_key(at));
    return NULL;
}

#endif
