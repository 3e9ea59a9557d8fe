/* The binary tree over the ranks, with rank 0 at its root. */
#ifndef MW_CORE_TRANSPORT_TREE_H
#define MW_CORE_TRANSPORT_TREE_H

#include <stdint.h>

static inline uint32_t mw_tree_parent(uint32_t rank) {
    return (rank - 1) / 2;
}

/* `which` is 0 or 1. There may be no such rank. */
static inline uint32_t mw_tree_child(uint32_t rank, uint32_t which) {
    return rank * 2 + 1 + which;
}

#endif
