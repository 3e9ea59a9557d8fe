/* The base of a queue and all of its memory. Small blocks are cut from slabs and recycled by size;
 * destroying the store frees every block, so no structure needs a destructor of its own.
 *
 * A store, and every part built on one, belongs like its queue to one thread at a time. */
#ifndef MW_QUEUES_PARTS_STORE_H
#define MW_QUEUES_PARTS_STORE_H

#include "queues/queue.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define MW_STORE_POISON(block, size) ASAN_POISON_MEMORY_REGION(block, size)
#define MW_STORE_UNPOISON(block, size) ASAN_UNPOISON_MEMORY_REGION(block, size)
#else
#define MW_STORE_POISON(block, size) ((void)0)
#define MW_STORE_UNPOISON(block, size) ((void)0)
#endif

/* For rare or bulky work, which would bloat every inlined copy of its caller. */
#define MW_OUT_OF_LINE __attribute__((noinline, unused))

/* Sizes go in steps of 16 bytes up to 256, then in powers of two up to MW_STORE_SMALL. */
enum { MW_STORE_SMALL = 8192, MW_STORE_CLASSES = 22 };

typedef struct mw_store {
    mw_queue queue;
    mw_queue_type variant; /* what `queue.type` points at; settings may alter it */
    size_t bytes;
    size_t limit; /* an allocation that would take `bytes` past this fails */
    void *recycled[MW_STORE_CLASSES];
    char *slab, *slab_end;
    size_t slab_bytes; /* of all slabs */
    struct mw_region *regions;
} mw_store;

/* A zeroed queue of `size` bytes that begins with its store; NULL and a message for no memory. */
void *mw_store_create(const mw_queue_type *type, size_t size, char *error, size_t error_size);
void mw_store_destroy(mw_queue *queue);
size_t mw_store_memory(const mw_queue *queue);

#define MW_STORE_METHODS .destroy = mw_store_destroy, .memory = mw_store_memory
/* For a file that defines a function under the name of each method. */
#define MW_PLAIN_METHODS                                                                           \
    .create = create, .push = push, .peek = peek, .pop = pop, .cancel = cancel,                    \
    .cancel_range = cancel_range, .each = each, MW_STORE_METHODS

/* The last step of `create`: the queue, or NULL and a message if an allocation has failed. */
mw_queue *mw_store_finish(mw_store *store, char *error, size_t error_size);

void *mw_store_take_fresh(mw_store *store, size_t size);
void mw_store_free_region(mw_store *store, void *block);

static inline unsigned mw_store_class(size_t size) {
    if (size <= 256) return (unsigned)(size + 15) / 16;
    return 72 - (unsigned)__builtin_clzll(size - 1);
}

/* `size` > 0 bytes, or NULL with the queue marked as failed. */
static inline void *mw_store_take(mw_store *store, size_t size) {
    if (size <= MW_STORE_SMALL) {
        void **list = &store->recycled[mw_store_class(size)];
        void *block = *list;
        if (block) {
            MW_STORE_UNPOISON(block, size < sizeof block ? sizeof block : size);
            memcpy(list, block, sizeof block);
            return block;
        }
    }
    return mw_store_take_fresh(store, size);
}

static inline void *mw_store_take_zeroed(mw_store *store, size_t size) {
    void *block = mw_store_take(store, size);
    return block ? memset(block, 0, size) : NULL;
}

/* Takes back a block, which may be NULL, of the size that it was taken with. */
static inline void mw_store_give(mw_store *store, void *block, size_t size) {
    if (!block) return;
    if (size > MW_STORE_SMALL) {
        mw_store_free_region(store, block);
        return;
    }
    void **list = &store->recycled[mw_store_class(size)];
    memcpy(block, list, sizeof block);
    *list = block;
    MW_STORE_POISON(block, size);
}

/* Moves a full array to one of at least twice the capacity. On NULL the old one stands. */
void *mw_store_grow(mw_store *store, void *items, uint32_t *capacity, size_t item_size);

#endif
