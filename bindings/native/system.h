/* What the host needs of the operating system. */
#ifndef MW_BINDINGS_SYSTEM_H
#define MW_BINDINGS_SYSTEM_H

#include <lua.h>

/* Adds its functions to the table on top of the stack. */
void native_open_system(lua_State *L);

#endif
