/* Maps aligned pages from the system, and cuts a pool's blocks from them. */
#include "block_pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* From WORTH_HUGE on, the misses of the TLB cost more than the unused part of a huge page. */
enum { SMALL_SLAB = 1 << 16, WORTH_HUGE = 1 << 18, HUGE_PAGE = 1 << 21, LARGE_SLAB = 1 << 25 };

typedef struct mw_slab {
    struct mw_slab *next;
    void *pages;
    size_t size;
} mw_slab;

static size_t alignment_for(size_t size) {
    return size >= WORTH_HUGE ? HUGE_PAGE : SMALL_SLAB;
}

static size_t padded(size_t size) {
    size_t unit = alignment_for(size);
    return size ? (size + unit - 1) / unit * unit : unit;
}

void *mw_pages_map(size_t size) {
    size_t unit = alignment_for(size);
    size = padded(size);
    char *raw = mmap(NULL, size + unit, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (raw == MAP_FAILED) return NULL;
    size_t lead = -(uintptr_t)raw & (unit - 1);
    if (lead) munmap(raw, lead);
    munmap(raw + lead + size, unit - lead);
    if (unit == HUGE_PAGE) madvise(raw + lead, size, MADV_HUGEPAGE);
    return raw + lead;
}

void mw_pages_unmap(void *pages, size_t size) {
    if (pages) munmap(pages, padded(size));
}

static size_t next_slab_size(size_t held) {
    if (!held) return SMALL_SLAB;
    return held < LARGE_SLAB ? HUGE_PAGE : LARGE_SLAB;
}

void *mw_block_pool_carve(mw_block_pool *pool) {
    if (pool->fresh == pool->fresh_end) {
        size_t size = next_slab_size(pool->bytes);
        mw_slab *slab = malloc(sizeof *slab);
        char *pages = slab ? mw_pages_map(size) : NULL;
        if (!pages) {
            free(slab);
            return NULL;
        }
        *slab = (mw_slab){pool->slabs, pages, size};
        pool->slabs = slab;
        pool->fresh = pages;
        pool->fresh_end = pages + size;
    }
    pool->bytes += pool->block_size;
    pool->fresh += pool->block_size;
    return pool->fresh - pool->block_size;
}

void mw_block_pool_release(mw_block_pool *pool) {
    while (pool->slabs) {
        mw_slab *slab = pool->slabs;
        pool->slabs = slab->next;
        mw_pages_unmap(slab->pages, slab->size);
        free(slab);
    }
    *pool = (mw_block_pool){.block_size = pool->block_size};
}
