/* The `moonwarp` executable: finds the Lua package beside itself and runs its command line. */
#include <lauxlib.h>
#include <limits.h>
#include <luajit.h>
#include <lualib.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct command {
    int count, status;
    char **words;
} command;

static const char start[] = "local prefix, words = ...\n"
                            "package.path = prefix .. '/share/lua/5.1/?.lua;' .. package.path\n"
                            "require 'moonwarp'\n"
                            "return require('moonwarp.cli').main(words)";

/* The executable is PREFIX/bin/moonwarp. */
static void push_prefix(lua_State *L) {
    char path[PATH_MAX] = {0};
    if (readlink("/proc/self/exe", path, sizeof path - 1) < 0)
        luaL_error(L, "cannot find the executable through /proc");
    for (int i = 0; i < 2; i++) {
        char *slash = strrchr(path, '/');
        if (slash) *slash = '\0';
    }
    lua_pushstring(L, path);
}

static int run(lua_State *L) {
    command *command = lua_touserdata(L, 1);
    luaL_openlibs(L);
    if (luaL_loadbuffer(L, start, sizeof start - 1, "=moonwarp")) lua_error(L);
    push_prefix(L);
    lua_createtable(L, command->count, 0);
    for (int i = 1; i < command->count; i++) {
        lua_pushstring(L, command->words[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 2, 1);
    command->status = (int)lua_tointeger(L, -1);
    return 0;
}

/* Lua's print and os.exit pass over a failed write, but the stream remembers it. */
static void check_output(int status, void *unused) {
    (void)unused;
    if (status != 0 || (fflush(stdout) == 0 && !ferror(stdout))) return;
    (void)fputs("moonwarp: cannot write to standard output\n", stderr);
    (void)fflush(NULL);
    _exit(1);
}

int main(int argc, char **argv) {
    /* A closed pipe is reported where the write fails. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)on_exit(check_output, NULL);
    command command = {argc, 1, argv};
    lua_State *L = luaL_newstate();
    if (!L || lua_cpcall(L, run, &command))
        (void)fprintf(stderr, "moonwarp: %s\n", L ? lua_tostring(L, -1) : "out of memory");
    if (!L) return command.status;
    /* In a finaliser, a compiled `pairs` loop can exit and re-enter its trace for ever. */
    luaJIT_setmode(L, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_FLUSH);
    lua_close(L);
    return command.status;
}
