/* A Lua state for each worker of a simulation. */
#ifndef MW_BINDINGS_HOST_H
#define MW_BINDINGS_HOST_H

#include <lua.h>

/* Adds its functions to the table on top of the stack. */
void native_open_host(lua_State *L);

#endif
