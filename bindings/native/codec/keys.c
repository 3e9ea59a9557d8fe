/* Sorts keys through Lua's C API, for the encoder and for `pairs` and `next`. */
#include "keys.h"

#include "bindings/native/support/userdata.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* So many keys stay on the stack, which saves finding them again, and are sorted by insertion. */
enum { FEW_KEYS = 24, SPARE_SLOTS = 8 };

static table_key key_at(lua_State *L, int index) {
    table_key key = {.rank = KEY_OTHER};
    switch (lua_type(L, index)) {
    case LUA_TSTRING:
        key.rank = KEY_STRING;
        key.text = lua_tolstring(L, index, &key.length);
        break;
    case LUA_TNUMBER: key = (table_key){KEY_NUMBER, .number = lua_tonumber(L, index)}; break;
    case LUA_TBOOLEAN: key = (table_key){KEY_BOOLEAN, .number = lua_toboolean(L, index)}; break;
    default: break;
    }
    return key;
}

static inline int compare(const void *left, const void *right) {
    const table_key *a = left, *b = right;
    if (a->rank != b->rank) return (int)a->rank - (int)b->rank;
    if (a->rank != KEY_STRING) return (a->number > b->number) - (a->number < b->number);
    /* Lua ends every string with a zero. */
    int order = (unsigned char)a->text[0] - (unsigned char)b->text[0];
    if (!order) order = memcmp(a->text, b->text, a->length < b->length ? a->length : b->length);
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

static void sort(table_key *keys, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (compare(&keys[i - 1], &keys[i]) < 0) continue;
        if (i > FEW_KEYS) {
            qsort(keys, count, sizeof *keys, compare);
            return;
        }
        table_key key = keys[i];
        size_t hole = i;
        for (; hole && compare(&key, &keys[hole - 1]) < 0; hole--) keys[hole] = keys[hole - 1];
        keys[hole] = key;
    }
}

bool keys_sort(lua_State *L, int table, size_t skipped, table_keys *keys) {
    luaL_checkstack(L, 2 * FEW_KEYS + SPARE_SLOTS, "no room to sort keys");
    int first_slot = lua_gettop(L) + 1;
    keys->count = 0;
    for (lua_pushnil(L); lua_next(L, table);) {
        table_key key = key_at(L, -2);
        if (key.rank == KEY_OTHER) return false;
        bool skip = key.rank == KEY_NUMBER && key.number >= 1 && key.number <= (double)skipped &&
                    key.number == floor(key.number);
        if (!skip && keys->count < FEW_KEYS) {
            key.slot = first_slot + 2 * (int)keys->count;
            lua_pushvalue(L, -2);
        } else {
            lua_pop(L, 1);
        }
        if (!skip && !MW_PUSH(*keys, key)) luaL_error(L, "out of memory");
    }
    sort(keys->at, keys->count);
    return true;
}

void keys_push(lua_State *L, const table_key *key) {
    if (key->slot)
        lua_pushvalue(L, key->slot);
    else if (key->rank == KEY_STRING)
        lua_pushlstring(L, key->text, key->length);
    else if (key->rank == KEY_NUMBER)
        lua_pushnumber(L, key->number);
    else
        lua_pushboolean(L, key->number != 0);
}

/* sorted_keys(t) returns the keys as a list, and their number; or nothing if they have no order. */
static int sorted_keys(lua_State *L) {
    table_keys *keys = lua_touserdata(L, lua_upvalueindex(1));
    luaL_checktype(L, 1, LUA_TTABLE);
    if (!keys_sort(L, 1, 0, keys)) return 0;
    /* Making the list may run a finaliser, which may call this again and reuse `keys`. */
    table_keys own = *keys;
    *keys = (table_keys){0};
    lua_createtable(L, (int)own.count, 0);
    for (size_t i = 0; i < own.count; i++) {
        keys_push(L, &own.at[i]);
        lua_rawseti(L, -2, (int)i + 1);
    }
    if (keys->at) free(keys->at);
    *keys = own;
    lua_pushinteger(L, (lua_Integer)own.count);
    return 2;
}

/* least_key(t) returns the first key in that order; nothing if there is none, or no order. */
static int least_key(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    table_key least = {.rank = KEY_OTHER};
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        table_key key = key_at(L, -2);
        if (key.rank == KEY_OTHER) return 0;
        if (compare(&key, &least) < 0) least = key;
    }
    if (least.rank == KEY_OTHER) return 0;
    keys_push(L, &least);
    return 1;
}

static int release(lua_State *L) {
    table_keys *keys = lua_touserdata(L, 1);
    free(keys->at);
    *keys = (table_keys){0};
    return 0;
}

void native_open_keys(lua_State *L) {
    *(table_keys *)native_new_collected(L, sizeof(table_keys), release) = (table_keys){0};
    lua_pushcclosure(L, sorted_keys, 1);
    lua_setfield(L, -2, "sorted_keys");
    lua_pushcfunction(L, least_key);
    lua_setfield(L, -2, "least_key");
}
