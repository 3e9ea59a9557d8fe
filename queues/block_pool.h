/* Blocks of one size, aligned to that size, carved from slabs that grow up to huge pages. Memory
 * goes back to the system only with the pool. One thread at a time. */
#ifndef MW_QUEUES_BLOCK_POOL_H
#define MW_QUEUES_BLOCK_POOL_H

#include <stddef.h>

typedef struct mw_block_pool {
    size_t block_size; /* a power of two; the only field to set before use */
    size_t bytes;
    void *spare; /* linked through the first word; last in, first out, to stay in cache */
    char *fresh, *fresh_end;
    struct mw_slab *slabs;
} mw_block_pool;

/* Zeroed memory straight from the system, in huge pages if it is large. NULL if there is none. */
void *mw_pages_map(size_t size);
void mw_pages_unmap(void *pages, size_t size);

void *mw_block_pool_carve(mw_block_pool *pool);
void mw_block_pool_release(mw_block_pool *pool);

static inline void *mw_block_take(mw_block_pool *pool) {
    void *block = pool->spare;
    if (!block) return mw_block_pool_carve(pool);
    pool->spare = *(void **)block;
    return block;
}

static inline void mw_block_give(mw_block_pool *pool, void *block) {
    *(void **)block = pool->spare;
    pool->spare = block;
}

#endif
