/* The memory of one worker's Lua state.
 *
 * Models make and drop small tables all the time, and the collector's cost is mostly cache misses.
 * So objects of one size share a page, with no header each: making or freeing one touches nothing
 * else, and those made together lie together. A page that empties serves any size again. One thread
 * at a time may use a heap. */
#ifndef MW_BINDINGS_HEAP_H
#define MW_BINDINGS_HEAP_H

#include <lua.h>
#include <stdbool.h>

#pragma GCC visibility push(default)
/* ffi: begin */
struct mw_lua_heap;

/* While this is on, objects of all sizes follow one another. It suits the parts of an LP's first
 * state, which are read together and last: such a page is not used again until it is empty. The
 * heap may be NULL. */
void mw_lua_heap_pack(struct mw_lua_heap *self, bool on);
/* ffi: end */
#pragma GCC visibility pop

typedef struct mw_lua_heap heap;

/* NULL if memory ran out. */
heap *heap_create(void);
/* Once its state is closed. */
void heap_destroy(heap *self);
/* A lua_Alloc, whose first argument is the heap. */
void *heap_reallocate(void *self, void *block, size_t old_size, size_t size);

/* Adds its function to the table on top of the stack. */
void native_open_heap(lua_State *L);

#endif
