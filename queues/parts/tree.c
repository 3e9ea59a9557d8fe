/* Red-black balancing, after Guibas and Sedgewick. It compares no keys. */
#include "tree.h"

static bool is_red(const mw_branch *branch) {
    return branch && branch->red;
}

void mw_red_black_balance(mw_tree *tree, mw_branch *branch) {
    while (is_red(branch->parent)) {
        mw_branch *parent = branch->parent, *above = parent->parent;
        int side = above->child[1] == parent;
        mw_branch *uncle = above->child[!side];
        above->red = true;
        if (is_red(uncle)) {
            parent->red = uncle->red = false;
            branch = above;
            continue;
        }
        if (parent->child[side] != branch) {
            mw_tree_rotate(tree, branch);
            parent = branch;
        }
        parent->red = false;
        mw_tree_rotate(tree, parent);
        break;
    }
    tree->root->red = false;
}

/* Hangs `heir`, which may be NULL, where `old` hangs. */
static void replace(mw_tree *tree, const mw_branch *old, mw_branch *heir) {
    mw_branch *parent = old->parent;
    *(parent ? &parent->child[parent->child[1] == old] : &tree->root) = heir;
    if (heir) heir->parent = parent;
}

/* Paths through `branch`, a child of `parent` that may be NULL, are one black branch short. */
static void add_black(mw_tree *tree, mw_branch *parent, mw_branch *branch) {
    while (parent && !is_red(branch)) {
        int side = parent->child[0] != branch;
        mw_branch *sibling = parent->child[!side];
        if (sibling->red) {
            sibling->red = false;
            parent->red = true;
            mw_tree_rotate(tree, sibling);
            sibling = parent->child[!side];
        }
        if (!is_red(sibling->child[0]) && !is_red(sibling->child[1])) {
            sibling->red = true;
            branch = parent;
            parent = branch->parent;
            continue;
        }
        if (!is_red(sibling->child[!side])) {
            sibling = sibling->child[side];
            mw_tree_rotate(tree, sibling);
        }
        sibling->red = parent->red;
        parent->red = sibling->child[!side]->red = false;
        mw_tree_rotate(tree, sibling);
        return;
    }
    if (branch) branch->red = false;
}

void mw_red_black_remove(mw_tree *tree, mw_branch *branch) {
    if (tree->first == branch) tree->first = mw_branch_next(branch);
    /* The place that empties has at most one child: the branch's own, or its successor's. */
    bool inner = branch->child[0] && branch->child[1];
    mw_branch *moved = inner ? mw_branch_leftmost(branch->child[1]) : branch;
    mw_branch *child = moved->child[!moved->child[0]], *parent = moved->parent;
    bool was_red = moved->red;
    replace(tree, moved, child);
    if (inner) {
        *moved = *branch;
        replace(tree, branch, moved);
        for (int side = 0; side < 2; side++)
            if (moved->child[side]) moved->child[side]->parent = moved;
        if (parent == branch) parent = moved;
    }
    if (!was_red) add_black(tree, parent, child);
}
