/* The red-black invariants, which no order of events would show to be broken. */
#include "queues/parts/tree.h"
#include "workload.h"

/* The number of black branches on every path down from here. */
static int black_height(const mw_branch *branch, const mw_branch *parent) {
    if (!branch) return 0;
    CHECK(branch->parent == parent);
    CHECK(!branch->red || (parent && !parent->red));
    int height = black_height(branch->child[0], branch);
    CHECK(height == black_height(branch->child[1], branch));
    return height + !branch->red;
}

int main(void) {
    enum { COUNT = 200 };
    static struct {
        mw_branch branch;
        mw_key key;
        bool linked;
    } nodes[COUNT];
    workload work = {0};
    mw_tree tree = {0};
    for (int step = 0; step < 50000; step++) {
        uint32_t i = draw_below(&work, COUNT);
        if (nodes[i].linked) {
            mw_red_black_remove(&tree, &nodes[i].branch);
        } else {
            nodes[i].key.time = draw_below(&work, 100);
            mw_tree_link(mw_strict(NULL), &tree, &nodes[i].branch);
            mw_red_black_balance(&tree, &nodes[i].branch);
        }
        nodes[i].linked = !nodes[i].linked;
        black_height(tree.root, NULL);
        CHECK(tree.first == (tree.root ? mw_branch_leftmost(tree.root) : NULL));
    }
    return 0;
}
