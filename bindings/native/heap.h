/* The memory of one worker's Lua state.
 *
 * Models make and drop small tables all the time, and the collector's cost is mostly cache misses.
 * So objects of one size share a page, with no header each: making or freeing one touches nothing
 * else, and those made together lie together. A page that empties serves any size again.
 *
 * What set-up makes is different: it lasts, and a table's parts are read together. So a new heap
 * packs objects of all sizes one after another, until Lua calls `end_packing`.
 *
 * One thread at a time may use a heap. */
#ifndef MW_BINDINGS_HEAP_H
#define MW_BINDINGS_HEAP_H

#include <lua.h>

typedef struct heap heap;

/* NULL if memory ran out. */
heap *heap_create(void);
/* Once its state is closed. */
void heap_destroy(heap *self);
/* A lua_Alloc, whose first argument is the heap. */
void *heap_reallocate(void *self, void *block, size_t old_size, size_t size);

/* Adds its function to the table on top of the stack. */
void native_open_heap(lua_State *L);

#endif
