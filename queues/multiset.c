/* `multiset`: a red-black tree of the LPs' head events, as in std::multiset (Gupta, 5.1.1). */
#include "parts/tree_tiers.h"

static inline void tree_balance(mw_tree *tree, mw_branch *added) {
    mw_red_black_balance(tree, added);
}

static inline void tree_remove(mw_tree *tree, mw_branch *branch) {
    mw_red_black_remove(tree, branch);
}

extern const mw_queue_type MW_QUEUE_TYPE(multiset);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(tree_tiers), sizeof(tree_lp), MW_INPUT_TREE};
    return tiers_create(&MW_QUEUE_TYPE(multiset), &layout, config, error, error_size);
}

const mw_queue_type MW_QUEUE_TYPE(multiset) = {
    .name = "multiset",
    .summary = "a red-black tree for each LP under a red-black tree of LPs",
    .create = create,
    TIERS_METHODS,
};
