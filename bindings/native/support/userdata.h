/* The parts of the Lua module moonwarp_bindings.native: what the FFI cannot do. */
#ifndef MW_BINDINGS_NATIVE_H
#define MW_BINDINGS_NATIVE_H

#include <lauxlib.h>
#include <stdbool.h>
#include <stdint.h>

/* Each adds its functions to the table on top of the stack. */
void native_open_codec(lua_State *L);
void native_open_host(lua_State *L);
void native_open_keys(lua_State *L);
void native_open_system(lua_State *L);

/* Lets `require` take Moonwarp's modules as bytecode. */
void native_open_archive(lua_State *L);

/* Makes x^2 the same compiled and interpreted, in every Lua state of the process. */
void native_bind_pow(void);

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
