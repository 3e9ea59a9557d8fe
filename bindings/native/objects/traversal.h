/* What `pairs` and `next` call through the FFI. The table is item 1 of the traverser's `arguments`.
 */
#ifndef MW_BINDINGS_OBJECTS_TRAVERSAL_H
#define MW_BINDINGS_OBJECTS_TRAVERSAL_H

#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_lua_traverser mw_lua_traverser;

/* The number that key_sets.h gives its keys, or 0. */
int32_t mw_lua_find_key_set(mw_lua_traverser *traverser);
int32_t mw_lua_count_keys(mw_lua_traverser *traverser);
/* The places for keys, used or not, which a search for the least key must look at. */
int32_t mw_lua_count_slots(mw_lua_traverser *traverser);
/* Item 2 of `arguments` is a new list with room from index 2. These put the keys there in order, or
 * only the least. False if they cannot, and the twin of codec/keys.h must be used. */
bool mw_lua_list_keys(mw_lua_traverser *traverser);
bool mw_lua_list_least_key(mw_lua_traverser *traverser);
/* Whether some key is not a boolean. Asked again and again of one table, it takes constant time on
 * average, in whatever order the keys are removed. */
bool mw_lua_has_true_key(mw_lua_traverser *traverser);
/* ffi: end */
#pragma GCC visibility pop

/* Adds its function to the table on top of the stack. */
void native_open_traversal(lua_State *L);

#endif
