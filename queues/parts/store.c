/* Slabs and large blocks for a store. Both are regions: cache-aligned and listed for `destroy`. */
#include "store.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { LINE = 64, LEAST_SLAB = MW_STORE_SMALL, HUGE_PAGE = 2 << 20 };

/* Sits in the cache line before the block. */
typedef struct mw_region {
    struct mw_region *previous, *next;
    size_t size;
} region;

static mw_queue *out_of_memory(const mw_queue_type *type, char *error, size_t error_size) {
    (void)snprintf(error, error_size, "out of memory for queue '%s'", type->name);
    return NULL;
}

void *mw_store_create(const mw_queue_type *type, size_t size, char *error, size_t error_size) {
    mw_store *store = calloc(1, size);
    if (!store) return out_of_memory(type, error, error_size);
    store->variant = *type;
    store->queue.type = &store->variant;
    store->bytes = size;
    store->limit = SIZE_MAX / 2;
    return store;
}

mw_queue *mw_store_finish(mw_store *store, char *error, size_t error_size) {
    if (!store->queue.failed) return &store->queue;
    out_of_memory(&store->variant, error, error_size);
    mw_store_destroy(&store->queue);
    return NULL;
}

void mw_store_destroy(mw_queue *queue) {
    mw_store *store = (mw_store *)queue;
    for (region *next, *at = store->regions; at; at = next) {
        next = at->next;
        free(at);
    }
    free(store);
}

size_t mw_store_memory(const mw_queue *queue) {
    return ((const mw_store *)queue)->bytes;
}

static void *take_region(mw_store *store, size_t size) {
    size = (size + LINE - 1) / LINE * LINE + LINE;
    bool huge = size >= HUGE_PAGE;
    void *memory = NULL;
    if (store->bytes + size > store->limit ||
        posix_memalign(&memory, huge ? HUGE_PAGE : LINE, size)) {
        store->queue.failed = true;
        return NULL;
    }
    if (huge) (void)madvise(memory, size, MADV_HUGEPAGE);
    region *added = memory;
    *added = (region){.next = store->regions, .size = size};
    if (added->next) added->next->previous = added;
    store->regions = added;
    store->bytes += size;
    return (char *)added + LINE;
}

void mw_store_free_region(mw_store *store, void *block) {
    region *old = (region *)((char *)block - LINE);
    if (old->next) old->next->previous = old->previous;
    *(old->previous ? &old->previous->next : &store->regions) = old->next;
    store->bytes -= old->size;
    free(old);
}

void *mw_store_take_fresh(mw_store *store, size_t size) {
    if (size > MW_STORE_SMALL) return take_region(store, size);
    unsigned class = mw_store_class(size);
    size_t rounded = class <= 16 ? (size_t)16 * class : (size_t)1 << (class - 8);
    /* Arrays of events start on a cache line. */
    size_t skip = rounded % LINE ? 0 : -(uintptr_t)store->slab % LINE;
    if ((uintptr_t)store->slab_end - (uintptr_t)store->slab < skip + rounded) {
        /* Slabs grow with the queue until each is one huge page. */
        size_t slab_size = LEAST_SLAB + store->slab_bytes / 4;
        if (store->slab_bytes >= HUGE_PAGE) slab_size = HUGE_PAGE - LINE;
        char *slab = take_region(store, slab_size);
        if (!slab) return NULL;
        MW_STORE_POISON(slab, slab_size);
        store->slab_bytes += slab_size;
        store->slab = slab;
        store->slab_end = slab + slab_size;
        skip = 0;
    }
    char *block = store->slab + skip;
    store->slab = block + rounded;
    MW_STORE_UNPOISON(block, size < sizeof block ? sizeof block : size);
    return block;
}

void *mw_store_grow(mw_store *store, void *items, uint32_t *capacity, size_t item_size) {
    if (*capacity > UINT32_MAX / 4) {
        store->queue.failed = true;
        return NULL;
    }
    uint32_t wanted = *capacity ? 2 * *capacity : 1;
    void *grown = mw_store_take(store, wanted * item_size);
    if (!grown) return NULL;
    if (items) memcpy(grown, items, *capacity * item_size);
    mw_store_give(store, items, *capacity * item_size);
    *capacity = wanted;
    return grown;
}
