/* A page is aligned to its size and begins with its header, so a block's address gives its page.
 * Lua says how large each block is. */
#include "heap.h"

#include "core/support/vector.h"
#include "queues/block_pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE_BYTES = 1 << 15 };
/* Sizes go up in fine steps, then in coarse ones. Blocks above LARGEST come from malloc. */
enum { FINE_STEP = 16, FINE_LIMIT = 512, COARSE_STEP = 128, LARGEST = 3072 };
enum { CLASSES = FINE_LIMIT / FINE_STEP + (LARGEST - FINE_LIMIT) / COARSE_STEP };

typedef struct page {
    _Alignas(MW_CACHE_LINE) void *free; /* each free block begins with the address of the next */
    char *untouched, *end;
    uint32_t used;
    bool is_current;
    bool is_packed; /* it has blocks of all sizes, and neither `free`, `used` nor `link` */
    struct page *next, **link; /* among the pages with room; `link` is NULL if it is not there */
} page;

typedef struct size_class {
    page *current, *with_room;
    page loose; /* no page, but the blocks of this size that were freed in packed ones */
} size_class;

struct heap {
    size_t largest; /* that the classes serve: none while objects are packed */
    page *packed;
    size_class classes[CLASSES];
    page full; /* current where there is no other, so that allocating need not ask */
    mw_block_pool pages;
};

MW_INLINE size_t class_of(size_t size) {
    if (MW_LIKELY(size <= FINE_LIMIT)) return (size - 1) / FINE_STEP;
    return FINE_LIMIT / FINE_STEP + (size - FINE_LIMIT - 1) / COARSE_STEP;
}

MW_INLINE size_t block_size(size_t size) {
    size_t step = size <= FINE_LIMIT ? FINE_STEP : COARSE_STEP;
    return (size + step - 1) & -step;
}

heap *heap_create(void) {
    heap *self = mw_cache_lines(1, sizeof *self);
    if (!self) return NULL;
    self->pages.block_size = PAGE_BYTES;
    self->packed = &self->full;
    for (size_t i = 0; i < CLASSES; i++) self->classes[i].current = &self->full;
    return self;
}

void heap_destroy(heap *self) {
    if (self) mw_block_pool_release(&self->pages);
    free(self);
}

static void unlink_page(page *own) {
    *own->link = own->next;
    if (own->next) own->next->link = own->link;
    own->link = NULL;
}

MW_OUTLINE static page *switch_page(heap *self, size_class *class, size_t size) {
    page *next = class->with_room;
    if (next) {
        unlink_page(next);
    } else if (class->loose.free && !self->pages.spare) {
        next = &class->loose;
    } else {
        next = mw_block_take(&self->pages);
        if (!next) return NULL;
        *next = (page){.untouched = (char *)(next + 1)};
        next->end = next->untouched + (PAGE_BYTES - sizeof *next) / size * size;
    }
    class->current->is_current = false;
    next->is_current = true;
    return class->current = next;
}

MW_OUTLINE static void *pack(heap *self, size_t size) {
    page *loose = &self->classes[class_of(size)].loose, *own = self->packed;
    void *block = loose->free;
    if (block) {
        loose->free = *(void **)block;
        return block;
    }
    size = block_size(size);
    if ((size_t)(own->end - own->untouched) < size) {
        own = mw_block_take(&self->pages);
        if (!own) return NULL;
        *own = (page){
            .untouched = (char *)(own + 1), .end = (char *)own + PAGE_BYTES, .is_packed = true};
        self->packed = own;
    }
    own->untouched += size;
    return own->untouched - size;
}

MW_INLINE void *allocate(heap *self, size_t size) {
    if (MW_UNLIKELY(size > self->largest)) return size > LARGEST ? malloc(size) : pack(self, size);
    size_class *class = &self->classes[class_of(size)];
    page *own = class->current;
    if (MW_UNLIKELY(!own->free && own->untouched == own->end)) {
        own = switch_page(self, class, block_size(size));
        if (!own) return NULL;
    }
    own->used++;
    void *block = own->free;
    if (block) {
        own->free = *(void **)block;
        __builtin_prefetch(own->free, 1);
        return block;
    }
    block = own->untouched;
    own->untouched += block_size(size);
    return block;
}

/* After a release in a page that is not current: hands the block to its class if the page is
 * packed, else gives back a page that is empty, or lists one that has room again. */
MW_OUTLINE static void refile(heap *self, page *own, size_t size) {
    if (own->is_packed) {
        page *loose = &self->classes[class_of(size)].loose;
        *(void **)own->free = loose->free;
        loose->free = own->free;
        return;
    }
    if (own->link) unlink_page(own);
    if (!own->used) {
        mw_block_give(&self->pages, own);
        return;
    }
    page **first = &self->classes[class_of(size)].with_room;
    own->next = *first;
    own->link = first;
    if (own->next) own->next->link = &own->next;
    *first = own;
}

MW_INLINE void release(heap *self, void *block, size_t size) {
    if (MW_UNLIKELY(size > LARGEST)) {
        free(block);
        return;
    }
    page *own = (page *)((char *)block - (uintptr_t)block % PAGE_BYTES);
    *(void **)block = own->free;
    own->free = block;
    if (MW_UNLIKELY(!--own->used || !own->link) && !own->is_current) refile(self, own, size);
}

MW_OUTLINE static void *resize(heap *self, void *block, size_t old_size, size_t size) {
    if (old_size > LARGEST && size > LARGEST) return realloc(block, size);
    if (block_size(old_size) == block_size(size)) return block;
    void *moved = allocate(self, size);
    if (!moved) return NULL;
    memcpy(moved, block, size < old_size ? size : old_size);
    release(self, block, old_size);
    return moved;
}

void *heap_reallocate(void *self, void *block, size_t old_size, size_t size) {
    if (!block) return size ? allocate(self, size) : NULL;
    if (size) return resize(self, block, old_size, size);
    release(self, block, old_size);
    return NULL;
}

/* end_packing() */
static int end_packing(lua_State *L) {
    void *self;
    if (lua_getallocf(L, &self) == heap_reallocate) ((heap *)self)->largest = LARGEST;
    return 0;
}

void native_open_heap(lua_State *L) {
    lua_pushcfunction(L, end_packing);
    lua_setfield(L, -2, "end_packing");
}
