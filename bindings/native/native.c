/* The module's entry point. */
#include "native.h"

#include "archive.h"
#include "codec/codec.h"
#include "codec/keys.h"
#include "heap.h"
#include "host.h"
#include "objects/prefetch.h"
#include "objects/traversal.h"
#include "pow.h"
#include "signals.h"
#include "system.h"

#include <dlfcn.h>
#include <lauxlib.h>
#include <pthread.h>

static const unsigned char declarations[] = {
#include "declarations.inc"
};

int luaopen_moonwarp_bindings_native(lua_State *L) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, native_bind_pow);
    Dl_info self;
    if (!dladdr(declarations, &self)) return luaL_error(L, "cannot find the native module's file");
    lua_newtable(L);
    lua_pushstring(L, self.dli_fname);
    lua_setfield(L, -2, "path");
    lua_pushlstring(L, (const char *)declarations, sizeof declarations);
    lua_setfield(L, -2, "declarations");
    native_open_archive(L);
    native_open_codec(L);
    native_open_heap(L);
    native_open_host(L);
    native_open_keys(L);
    native_open_prefetch(L);
    native_open_signals(L);
    native_open_system(L);
    native_open_traversal(L);
    return 1;
}
