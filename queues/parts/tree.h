/* An intrusive binary search tree that admits equal keys, balanced as a red-black tree or as a
 * splay tree. Each branch is followed in memory by its key. */
#ifndef MW_QUEUES_PARTS_TREE_H
#define MW_QUEUES_PARTS_TREE_H

#include "compare.h"

typedef struct mw_branch {
    struct mw_branch *parent;
    bool red;
    struct mw_branch *child[2];
} mw_branch;

typedef struct mw_tree {
    mw_branch *root, *first;
} mw_tree;

static inline const mw_key *mw_branch_key(const mw_branch *branch) {
    return (const mw_key *)(branch + 1);
}

static inline mw_branch *mw_branch_leftmost(mw_branch *branch) {
    while (branch->child[0]) branch = branch->child[0];
    return branch;
}

static inline mw_branch *mw_branch_next(const mw_branch *branch) {
    if (branch->child[1]) return mw_branch_leftmost(branch->child[1]);
    while (branch->parent && branch->parent->child[1] == branch) branch = branch->parent;
    return branch->parent;
}

/* Adds a leaf after its equals. The caller then balances the tree. */
static inline void mw_tree_link(mw_order order, mw_tree *tree, mw_branch *branch) {
    mw_branch *parent = NULL, **slot = &tree->root;
    while (*slot) {
        parent = *slot;
        slot = &parent->child[!mw_before(order, mw_branch_key(branch), mw_branch_key(parent))];
    }
    *branch = (mw_branch){.parent = parent, .red = true};
    *slot = branch;
    if (!parent || slot == &tree->first->child[0]) tree->first = branch;
}

/* Moves a branch above its parent. */
static inline void mw_tree_rotate(mw_tree *tree, mw_branch *branch) {
    mw_branch *parent = branch->parent, *above = parent->parent;
    int side = parent->child[1] == branch;
    mw_branch *inner = branch->child[!side];
    parent->child[side] = inner;
    if (inner) inner->parent = parent;
    branch->child[!side] = parent;
    parent->parent = branch;
    branch->parent = above;
    *(above ? &above->child[above->child[1] == parent] : &tree->root) = branch;
}

/* Restores the red-black invariants after `mw_tree_link`. */
void mw_red_black_balance(mw_tree *tree, mw_branch *branch);
/* Other branches keep their addresses, so a walk may remove as it goes. */
void mw_red_black_remove(mw_tree *tree, mw_branch *branch);

#endif
