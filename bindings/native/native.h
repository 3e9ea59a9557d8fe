/* The Lua module moonwarp_bindings.native: what the FFI cannot do. */
#ifndef MW_BINDINGS_NATIVE_H
#define MW_BINDINGS_NATIVE_H

#include <lua.h>

__attribute__((visibility("default"))) int luaopen_moonwarp_bindings_native(lua_State *L);

#endif
