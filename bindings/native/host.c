/* Hosts a Lua state for each worker of a simulation.
 *
 * A launch gives every state the same request, a string, on its worker's thread: the state calls
 * `require(module)(context_address, request)`, and what that returns is its reply. A state is
 * touched by its worker during a launch and by the host's thread between launches. */
#include "host.h"

#include "core/moonwarp.h"
#include "heap.h"
#include "support/userdata.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>

static const char host_type[] = "moonwarp.host";

typedef struct worker_lua {
    struct host *host;
    mw_context *context;
    lua_State *state; /* the reply or the error is on top of its stack */
    heap *heap;
    bool opened, failed;
} worker_lua;

typedef struct host {
    mw_sim *sim;
    char *module, *path, *cpath, *request;
    size_t request_size;
    int count;
    worker_lua workers[];
} host;

static void set_package_field(lua_State *L, const char *field, const char *value) {
    lua_getglobal(L, "package");
    lua_pushstring(L, value);
    lua_setfield(L, -2, field);
    lua_pop(L, 1);
}

static int serve(lua_State *L) {
    worker_lua *worker = lua_touserdata(L, 1);
    const host *host = worker->host;
    if (!worker->opened) {
        luaL_openlibs(L);
        set_package_field(L, "path", host->path);
        set_package_field(L, "cpath", host->cpath);
        lua_getglobal(L, "require");
        lua_pushstring(L, host->module);
        lua_call(L, 1, 1);
        lua_setfield(L, LUA_REGISTRYINDEX, "moonwarp.serve");
        worker->opened = true;
    }
    lua_getfield(L, LUA_REGISTRYINDEX, "moonwarp.serve");
    lua_pushnumber(L, (double)(uintptr_t)worker->context);
    lua_pushlstring(L, host->request, host->request_size);
    lua_call(L, 2, 1);
    worker->failed = false;
    return lua_error(L); /* the one way for a value to leave lua_cpcall */
}

static void body(mw_context *context, void *argument) {
    worker_lua *worker = &((host *)argument)->workers[context->worker];
    worker->context = context;
    worker->failed = true;
    if (!worker->heap) worker->heap = heap_create();
    if (!worker->state && worker->heap) worker->state = lua_newstate(heap_reallocate, worker->heap);
    /* A LuaJIT with 32-bit references takes no other allocator. */
    if (!worker->state) worker->state = luaL_newstate();
    if (!worker->state) return;
    lua_settop(worker->state, 0);
    lua_cpcall(worker->state, serve, worker);
}

static host *check_host(lua_State *L) {
    host *self = *(host **)luaL_checkudata(L, 1, host_type);
    if (!self) luaL_error(L, "the simulation is closed");
    return self;
}

static worker_lua *check_worker(lua_State *L) {
    host *self = check_host(L);
    int index = luaL_checkint(L, 2);
    luaL_argcheck(L, index >= 0 && index < self->count, 2, "no such worker");
    return &self->workers[index];
}

/* host:launch(phase, until, request) returns a status. The last launch must have ended. */
static int launch(lua_State *L) {
    host *self = check_host(L);
    int phase = luaL_checkint(L, 2);
    double until = luaL_checknumber(L, 3);
    size_t size;
    const char *request = luaL_checklstring(L, 4, &size);
    char *copy = realloc(self->request, size + 1);
    if (!copy) return luaL_error(L, "out of memory");
    self->request = memcpy(copy, request, size);
    self->request_size = size;
    lua_pushinteger(L, mw_sim_launch(self->sim, phase, until, body, self));
    return 1;
}

/* host:reply(worker) returns true and the reply, or false and what went wrong. */
static int reply(lua_State *L) {
    const worker_lua *worker = check_worker(L);
    bool has_text =
        worker->state && lua_gettop(worker->state) && lua_type(worker->state, -1) == LUA_TSTRING;
    size_t size = 0;
    const char *text = has_text ? lua_tolstring(worker->state, -1, &size) : NULL;
    lua_pushboolean(L, has_text && !worker->failed);
    if (text)
        lua_pushlstring(L, text, size);
    else
        lua_pushliteral(L, "a worker could not be started");
    return 2;
}

static int close_host(lua_State *L) {
    host **handle = luaL_checkudata(L, 1, host_type), *self = *handle;
    if (!self) return 0;
    *handle = NULL;
    while (!mw_sim_wait(self->sim, 0.05)) mw_sim_interrupt(self->sim);
    /* A model's finalisers may still call the kernel. */
    for (int i = 0; i < self->count; i++) {
        if (self->workers[i].state) lua_close(self->workers[i].state);
        heap_destroy(self->workers[i].heap);
    }
    mw_sim_destroy(self->sim);
    free(self->module);
    free(self->path);
    free(self->cpath);
    free(self->request);
    free(self);
    return 0;
}

/* host:abandon() gives up on workers that will not stop, and leaks all that they can reach. */
static int abandon(lua_State *L) {
    *(host **)luaL_checkudata(L, 1, host_type) = NULL;
    return 0;
}

/* host(sim_address, threads, module, path, cpath) takes over the simulation. */
static int create(lua_State *L) {
    mw_sim *sim = native_check_address(L, 1);
    int count = luaL_checkint(L, 2);
    const char *module = luaL_checkstring(L, 3), *path = luaL_checkstring(L, 4);
    const char *cpath = luaL_checkstring(L, 5);
    host **handle = lua_newuserdata(L, sizeof(host *));
    host *self = *handle = calloc(1, sizeof *self + (size_t)count * sizeof(worker_lua));
    luaL_setmetatable(L, host_type);
    if (!self) {
        mw_sim_destroy(sim);
        return luaL_error(L, "out of memory");
    }
    self->sim = sim;
    self->count = count;
    for (int i = 0; i < count; i++) self->workers[i].host = self;
    self->module = strdup(module);
    self->path = strdup(path);
    self->cpath = strdup(cpath);
    return self->module && self->path && self->cpath ? 1 : luaL_error(L, "out of memory");
}

void native_open_host(lua_State *L) {
    static const luaL_Reg methods[] = {{"launch", launch},    {"reply", reply},
                                       {"close", close_host}, {"__gc", close_host},
                                       {"abandon", abandon},  {NULL, NULL}};
    luaL_newmetatable(L, host_type);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
    lua_pushcfunction(L, create);
    lua_setfield(L, -2, "host");
}
