/* Blocks of leaves, each block under a tree of bitmaps that says which leaves are occupied
 * (Quaglia, 4.1 and 4.7). A tree is packed in level order: child j of node i is i * arity + 1 + j.
 */
#ifndef MW_QUEUES_PARTS_BITMAP_BLOCKS_H
#define MW_QUEUES_PARTS_BITMAP_BLOCKS_H

#include <stddef.h>
#include <stdint.h>

typedef struct mw_bitmap_blocks {
    uint64_t *words;
    uint32_t arity_bits, leaf_bits; /* logarithms of the arity and of the leaves in a block */
    uint32_t nodes;                 /* bitmaps in a block */
} mw_bitmap_blocks;

static inline uint64_t *mw_bitmap_root(const mw_bitmap_blocks *blocks, size_t block) {
    return &blocks->words[block * blocks->nodes];
}

/* Marks an empty leaf as occupied, or the reverse. Leaves are numbered through all the blocks. */
static inline void mw_bitmap_flip(mw_bitmap_blocks *blocks, uint32_t leaf) {
    uint64_t *tree = mw_bitmap_root(blocks, leaf >> blocks->leaf_bits);
    uint32_t node = blocks->nodes + (leaf & ((1U << blocks->leaf_bits) - 1));
    uint64_t bit;
    do {
        bit = UINT64_C(1) << ((node - 1) & ((1U << blocks->arity_bits) - 1));
        node = (node - 1) >> blocks->arity_bits;
        tree[node] ^= bit;
    } while (node && !(tree[node] & ~bit));
}

/* The first occupied leaf of a block that has one. */
static inline uint32_t mw_bitmap_first(const mw_bitmap_blocks *blocks, uint32_t block) {
    const uint64_t *tree = mw_bitmap_root(blocks, block);
    uint32_t node = 0;
    while (node < blocks->nodes)
        node = (node << blocks->arity_bits) + 1 + (uint32_t)__builtin_ctzll(tree[node]);
    return (block << blocks->leaf_bits) + node - blocks->nodes;
}

#endif
