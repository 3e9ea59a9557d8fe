/* Fetches the table states that the next events will need, in stages: a state's fields, the tables
 * in those, and their contents. A handler would otherwise wait for each in turn. The kernel fetches
 * the state itself. */
#ifndef MW_BINDINGS_OBJECTS_PREFETCH_H
#define MW_BINDINGS_OBJECTS_PREFETCH_H

#include "core/moonwarp.h"

#include <lua.h>

#pragma GCC visibility push(default)
/* ffi: begin */
/* `list` is the address of their list, by LP id. */
void mw_lua_prefetch(const mw_context *context, const void *list);
/* ffi: end */
#pragma GCC visibility pop

/* Adds its function to the table on top of the stack. */
void native_open_prefetch(lua_State *L);

#endif
