/* `splay`: Sleator and Tarjan's splay tree of the LPs' head events (Gupta, 5.1.1). */
#include "parts/tree_tiers.h"

/* Brings the branch to the root, roughly halving the depth of the path that it took. */
static void splay(mw_tree *tree, mw_branch *branch) {
    while (branch->parent) {
        mw_branch *parent = branch->parent, *above = parent->parent;
        if (above) {
            bool straight = (above->child[1] == parent) == (parent->child[1] == branch);
            mw_tree_rotate(tree, straight ? parent : branch);
        }
        mw_tree_rotate(tree, branch);
    }
}

static inline void tree_balance(mw_tree *tree, mw_branch *added) {
    splay(tree, added);
}

/* Joins the two subtrees under the successor, which has no left child once it is splayed. */
static inline void tree_remove(mw_tree *tree, mw_branch *branch) {
    splay(tree, branch);
    mw_branch *left = branch->child[0], *right = branch->child[1], *successor = NULL;
    tree->root = right ? right : left;
    if (right) {
        right->parent = NULL;
        successor = mw_branch_leftmost(right);
        splay(tree, successor);
        successor->child[0] = left;
    }
    if (left)
        left->parent = successor;
    else
        tree->first = successor;
}

extern const mw_queue_type MW_QUEUE_TYPE(splay);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(tree_tiers), sizeof(tree_lp), MW_INPUT_TREE};
    return tiers_create(&MW_QUEUE_TYPE(splay), &layout, config, error, error_size);
}

const mw_queue_type MW_QUEUE_TYPE(splay) = {
    .name = "splay",
    .summary = "a red-black tree for each LP under a splay tree of LPs",
    .create = create,
    TIERS_METHODS,
};
