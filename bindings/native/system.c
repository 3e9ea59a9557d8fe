/* The clock, memory use, terminals and folders. Any thread may call these. */
#include "system.h"

#include "core/support/clock.h"

#include <dirent.h>
#include <errno.h>
#include <lauxlib.h>
#include <stdbool.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static int seconds(lua_State *L) {
    lua_pushnumber(L, (double)mw_nanoseconds() / MW_SECOND);
    return 1;
}

static int peak_memory(lua_State *L) {
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    lua_pushnumber(L, (double)usage.ru_maxrss * 1024);
    return 1;
}

static int is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty(luaL_checkint(L, 1)));
    return 1;
}

static int push_failure(lua_State *L) {
    char reason[128];
    const char *text = strerror_r(errno, reason, sizeof reason);
    lua_pushnil(L);
    lua_pushstring(L, text);
    return 2;
}

/* make_folder(path): true if it is now a writable folder, else nil and the reason. */
static int make_folder(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    if (mkdir(path, 0777) && errno != EEXIST) return push_failure(L);
    if (access(lua_pushfstring(L, "%s/.", path), W_OK | X_OK)) return push_failure(L);
    lua_pushboolean(L, true);
    return 1;
}

/* list_folder(path): the names in it, or nil and the reason. */
static int list_folder(lua_State *L) {
    DIR *folder = opendir(luaL_checkstring(L, 1));
    if (!folder) return push_failure(L);
    lua_newtable(L);
    int count = 0;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is this call's own
    for (const struct dirent *entry; (entry = readdir(folder));) {
        lua_pushstring(L, entry->d_name);
        lua_rawseti(L, -2, ++count);
    }
    closedir(folder);
    return 1;
}

void native_open_system(lua_State *L) {
    static const luaL_Reg functions[] = {{"seconds", seconds},         {"peak_memory", peak_memory},
                                         {"is_terminal", is_terminal}, {"make_folder", make_folder},
                                         {"list_folder", list_folder}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
