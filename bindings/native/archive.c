/* Moonwarp's Lua modules as bytecode, since parsing them would be a third of start-up. An edited
 * file still takes effect: bytecode is used only if the file that `require` finds is the very text
 * that it was made from. See precompile.lua for the format. */
#include "archive.h"

#include <lauxlib.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

__asm__(".pushsection .rodata\n"
        "archive_start: .incbin \"archive.bin\"\n"
        "archive_end:\n"
        ".popsection");
__attribute__((visibility("hidden"))) extern const char archive_start[], archive_end[];

/* Of the bytecode, before the place of its chunk name. */
enum { HEADER_BYTES = 5 };

typedef struct text {
    const char *bytes;
    uint32_t size;
} text;

static text take(const char **at) {
    text taken = {*at + sizeof taken.size, 0};
    memcpy(&taken.size, *at, sizeof taken.size);
    *at = taken.bytes + taken.size;
    return taken;
}

static bool file_holds(const char *path, text source) {
    FILE *file = fopen(path, "rbe");
    if (!file) return false;
    char block[1 << 14];
    size_t offset = 0, size;
    while ((size = fread(block, 1, sizeof block, file)) && size <= source.size - offset &&
           memcmp(block, source.bytes + offset, size) == 0)
        offset += size;
    (void)fclose(file);
    return !size && offset == source.size;
}

/* Pushes the module's function, or returns false. */
static bool load_as(lua_State *L, const char *path, text bytecode) {
    luaL_Buffer whole;
    luaL_buffinit(L, &whole);
    luaL_addlstring(&whole, bytecode.bytes, HEADER_BYTES);
    size_t length = strlen(path) + 1;
    for (; length >= 0x80; length >>= 7) luaL_addchar(&whole, (char)(length | 0x80));
    luaL_addchar(&whole, (char)length);
    luaL_addchar(&whole, '@');
    luaL_addstring(&whole, path);
    luaL_addlstring(&whole, bytecode.bytes + HEADER_BYTES, bytecode.size - HEADER_BYTES);
    luaL_pushresult(&whole);
    size_t size;
    const char *bytes = lua_tolstring(L, -1, &size);
    return luaL_loadbuffer(L, bytes, size, path) == 0;
}

/* A searcher for `package.loaders`. It returns nothing to leave a module to the others. */
static int search(lua_State *L) {
    size_t length;
    const char *wanted = luaL_checklstring(L, 1, &length);
    for (const char *at = archive_start; at != archive_end;) {
        text name = take(&at), source = take(&at), bytecode = take(&at);
        if (name.size != length || memcmp(name.bytes, wanted, length) != 0) continue;
        lua_getfield(L, lua_upvalueindex(1), "searchpath");
        lua_pushvalue(L, 1);
        lua_getfield(L, lua_upvalueindex(1), "path");
        lua_call(L, 2, 1);
        const char *path = lua_tostring(L, -1);
        return path && file_holds(path, source) && load_as(L, path, bytecode);
    }
    return 0;
}

/* The searcher goes second, after that of `package.preload`. */
void native_open_archive(lua_State *L) {
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "loaders");
    for (int i = (int)lua_objlen(L, -1); i >= 2; i--) {
        lua_rawgeti(L, -1, i);
        lua_rawseti(L, -2, i + 1);
    }
    lua_insert(L, -2);
    lua_pushcclosure(L, search, 1);
    lua_rawseti(L, -2, 2);
    lua_pop(L, 1);
}
