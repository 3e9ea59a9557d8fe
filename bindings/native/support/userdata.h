/* C memory as Lua holds it: owned by the collector, or known by its address. */
#ifndef MW_BINDINGS_SUPPORT_USERDATA_H
#define MW_BINDINGS_SUPPORT_USERDATA_H

#include <lauxlib.h>
#include <stdint.h>

/* Pushes a userdata that the collector gives to `release`. */
static inline void *native_new_collected(lua_State *L, size_t size, lua_CFunction release) {
    lua_newtable(L);
    lua_pushcfunction(L, release);
    lua_setfield(L, -2, "__gc");
    void *memory = lua_newuserdata(L, size);
    lua_insert(L, -2);
    lua_setmetatable(L, -2);
    return memory;
}

/* Pointers pass between the FFI and this module as numbers. */
static inline void *native_check_address(lua_State *L, int index) {
    return (void *)(uintptr_t)luaL_checknumber(L, index); // NOLINT(performance-no-int-to-ptr)
}

#endif
