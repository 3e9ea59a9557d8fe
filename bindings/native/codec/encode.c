/* Writes the values, and then the body of each table met, which may add more tables to the list.
 * A `put_` function returns false for a value that cannot be encoded, and raises without memory. */
#include "encode.h"

#include <lauxlib.h>

typedef struct encoder {
    lua_State *L;
    codec *codec;
    writer *out;
    bool as_state;
} encoder;

/* Returns true. */
static bool written(const encoder *self, bool had_memory) {
    if (!had_memory) luaL_error(self->L, "out of memory");
    return true;
}

static bool put_tag(const encoder *self, int tag) {
    return written(self, writer_put_tag(self->out, tag));
}

static lua_Integer constant_number(lua_State *L, int index) {
    lua_pushvalue(L, index);
    lua_rawget(L, CODEC_NUMBERS);
    lua_Integer number = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return number;
}

static bool put_table(const encoder *self, int index, bool is_metatable) {
    lua_State *L = self->L;
    size_t met = self->out->tables.count;
    written(self, writer_put_table(self->out, lua_topointer(L, index), constant_number(L, index),
                                   is_metatable, self->as_state));
    if (self->out->tables.count == met) return true;
    lua_pushvalue(L, index);
    lua_rawseti(L, CODEC_TABLES, (int)met + 1);
    return true;
}

static bool put_value(const encoder *self, int index) {
    lua_State *L = self->L;
    switch (lua_type(L, index)) {
    case LUA_TNIL: return put_tag(self, TAG_NIL);
    case LUA_TBOOLEAN: return put_tag(self, lua_toboolean(L, index) ? TAG_TRUE : TAG_FALSE);
    case LUA_TNUMBER: return written(self, writer_put_number(self->out, lua_tonumber(L, index)));
    case LUA_TSTRING: {
        size_t length;
        const char *text = lua_tolstring(L, index, &length);
        return written(self, writer_put_string(self->out, text, length));
    }
    case LUA_TTABLE: return put_table(self, index, false);
    default: {
        lua_Integer number = constant_number(L, index);
        return number && written(self, writer_put_constant(self->out, number));
    }
    }
}

/* Each of the two walks below takes the table on top of the stack, and counts its two parts. */

static bool put_as_found(const encoder *self, size_t *listed, size_t *keyed) {
    lua_State *L = self->L;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        if (!*keyed && lua_type(L, -2) == LUA_TNUMBER &&
            lua_tonumber(L, -2) == (double)*listed + 1) {
            ++*listed;
        } else {
            if (!(*keyed)++) put_tag(self, TAG_END);
            if (!put_value(self, -2)) return false;
        }
        if (!put_value(self, -1)) return false;
    }
    if (!*keyed) put_tag(self, TAG_END);
    return true;
}

static bool put_sorted(const encoder *self, size_t *listed, size_t *keyed) {
    lua_State *L = self->L;
    int table = lua_gettop(L);
    for (; lua_rawgeti(L, table, (int)*listed + 1), !lua_isnil(L, -1); lua_pop(L, 1), ++*listed)
        if (!put_value(self, -1)) return false;
    put_tag(self, TAG_END);
    table_keys *keys = &self->codec->keys;
    if (!keys_sort(L, table, *listed, keys)) return false;
    *keyed = keys->count;
    for (size_t i = 0; i < keys->count; i++) {
        int slot = keys->at[i].slot;
        if (!slot) {
            keys_push(L, &keys->at[i]);
            lua_pushvalue(L, -1);
            lua_rawget(L, table);
        }
        if (!put_value(self, slot ? slot : -2) || !put_value(self, slot ? slot + 1 : -1))
            return false;
        if (!slot) lua_pop(L, 2);
    }
    lua_settop(L, table);
    return true;
}

static bool put_body(const encoder *self, size_t position) {
    lua_State *L = self->L;
    lua_rawgeti(L, CODEC_TABLES, (int)position);
    if (lua_getmetatable(L, -1)) {
        put_table(self, -1, true);
        lua_pop(L, 1);
    } else {
        put_tag(self, TAG_NIL);
    }
    size_t listed = 0, keyed = 0;
    if (!(self->as_state ? put_as_found : put_sorted)(self, &listed, &keyed)) return false;
    lua_pop(L, 1);
    return written(self, writer_end_body(self->out, position, listed, keyed));
}

bool codec_encode(lua_State *L, codec *codec, int first, bool as_state) {
    const encoder self = {L, codec, &codec->out, as_state};
    int top = lua_gettop(L);
    if (top - first >= CODEC_MAX_VALUES) luaL_error(L, "too many values: put them in a table");
    bool encoded = written(&self, writer_begin(self.out, (size_t)top + 1 - (size_t)first));
    for (int i = first; encoded && i <= top; i++) encoded = put_value(&self, i);
    for (size_t i = 1; encoded && i <= self.out->tables.count; i++) encoded = put_body(&self, i);
    lua_settop(L, top);
    codec_forget(L, self.out->tables.count);
    return encoded;
}
