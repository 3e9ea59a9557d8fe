/* Moonwarp's Lua modules, precompiled. */
#ifndef MW_BINDINGS_ARCHIVE_H
#define MW_BINDINGS_ARCHIVE_H

#include <lua.h>

/* Lets `require` take Moonwarp's modules as bytecode. */
void native_open_archive(lua_State *L);

#endif
