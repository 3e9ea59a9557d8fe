#include "encode.h"

#include "format.h"

#include <lauxlib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_VARINT = 10, MAX_HINT = 255 };

typedef struct encoder {
    lua_State *L;
    codec *codec;
    bool as_state;
} encoder;

static unsigned char *room(const encoder *out, size_t size) {
    codec *codec = out->codec;
    if (!MW_RESERVE(codec->bytes, codec->bytes.count + size)) luaL_error(out->L, "out of memory");
    return codec->bytes.at + codec->bytes.count;
}

static void put_tag(const encoder *out, int tag) {
    *room(out, 1) = (unsigned char)tag;
    out->codec->bytes.count++;
}

static void put_varint(const encoder *out, uint64_t value) {
    unsigned char *at = room(out, MAX_VARINT);
    for (; value >= 0x80; value >>= 7) *at++ = (unsigned char)(value | 0x80);
    *at++ = (unsigned char)value;
    out->codec->bytes.count = (size_t)(at - out->codec->bytes.at);
}

static bool put_tagged(const encoder *out, int tag, uint64_t value) {
    put_tag(out, tag);
    put_varint(out, value);
    return true;
}

static void put_bytes(const encoder *out, const void *bytes, size_t size) {
    memcpy(room(out, size), bytes, size);
    out->codec->bytes.count += size;
}

static void put_number(const encoder *out, double number) {
    bool whole = fabs(number) < 0x1p47 && (double)(int64_t)number == number &&
                 (number != 0 || !signbit(number));
    if (!whole) {
        if (isnan(number)) number = NAN; /* its other bits depend on how it was computed */
        put_tag(out, TAG_DOUBLE);
        put_bytes(out, &number, sizeof number);
    } else if (number >= 0 && number < 256 - TAG_SMALL) {
        put_tag(out, TAG_SMALL + (int)number);
    } else {
        put_tagged(out, TAG_INTEGER, (uint64_t)fabs(number) * 2 + (number < 0));
    }
}

static codec_seen *slot_for(const codec *codec, const void *table) {
    for (uint64_t at = (uintptr_t)table * 0x9e3779b97f4a7c15U >> 32;; at++) {
        codec_seen *slot = &codec->seen[at & (codec->seen_capacity - 1)];
        if (slot->stamp != codec->stamp || slot->table == table) return slot;
    }
}

static void grow_seen(const encoder *out) {
    codec *codec = out->codec;
    codec_seen *old = codec->seen;
    uint32_t old_capacity = codec->seen_capacity, capacity = old ? old_capacity * 2 : 64;
    codec_seen *seen = calloc(capacity, sizeof *seen);
    if (!seen) luaL_error(out->L, "out of memory");
    codec->seen = seen;
    codec->seen_capacity = capacity;
    for (uint32_t i = 0; old && i < old_capacity; i++)
        if (old[i].stamp == codec->stamp) *slot_for(codec, old[i].table) = old[i];
    free(old);
}

static lua_Integer constant_number(lua_State *L, int index) {
    lua_pushvalue(L, index);
    lua_rawget(L, CODEC_NUMBERS);
    lua_Integer number = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return number;
}

static bool put_table(const encoder *out, int index, bool is_metatable) {
    lua_State *L = out->L;
    codec *codec = out->codec;
    lua_Integer number = constant_number(L, index);
    if (number < 0 || (number && is_metatable))
        return put_tagged(out, TAG_CONSTANT, (uint64_t)labs(number));
    if (codec->hints.count * 2 >= codec->seen_capacity) grow_seen(out);
    const void *table = lua_topointer(L, index);
    codec_seen *slot = slot_for(codec, table);
    if (slot->stamp == codec->stamp) return put_tagged(out, TAG_SEEN, slot->position);
    size_t hint = 0;
    if (number && out->as_state) {
        put_tagged(out, TAG_REFILLED, (uint64_t)number);
    } else {
        hint = codec->bytes.count + 1;
        put_bytes(out, (unsigned char[]){TAG_TABLE, 0, 0}, 3);
    }
    if (!MW_PUSH(codec->hints, hint)) luaL_error(L, "out of memory");
    *slot = (codec_seen){table, (uint32_t)codec->hints.count, codec->stamp};
    lua_pushvalue(L, index);
    lua_rawseti(L, CODEC_TABLES, (int)slot->position);
    return true;
}

static bool put_value(const encoder *out, int index) {
    lua_State *L = out->L;
    switch (lua_type(L, index)) {
    case LUA_TNIL: put_tag(out, TAG_NIL); return true;
    case LUA_TBOOLEAN: put_tag(out, lua_toboolean(L, index) ? TAG_TRUE : TAG_FALSE); return true;
    case LUA_TNUMBER: put_number(out, lua_tonumber(L, index)); return true;
    case LUA_TSTRING: {
        size_t length;
        const char *text = lua_tolstring(L, index, &length);
        put_tagged(out, TAG_STRING, length);
        put_bytes(out, text, length);
        return true;
    }
    case LUA_TTABLE: return put_table(out, index, false);
    default: {
        lua_Integer number = constant_number(L, index);
        return number && put_tagged(out, TAG_CONSTANT, (uint64_t)labs(number));
    }
    }
}

/* Each of the two walks below takes the table on top of the stack, and counts its two parts. */

static bool put_as_found(const encoder *out, size_t *listed, size_t *keyed) {
    lua_State *L = out->L;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        if (!*keyed && lua_type(L, -2) == LUA_TNUMBER &&
            lua_tonumber(L, -2) == (double)*listed + 1) {
            ++*listed;
        } else {
            if (!(*keyed)++) put_tag(out, TAG_END);
            if (!put_value(out, -2)) return false;
        }
        if (!put_value(out, -1)) return false;
    }
    if (!*keyed) put_tag(out, TAG_END);
    return true;
}

static bool put_sorted(const encoder *out, size_t *listed, size_t *keyed) {
    lua_State *L = out->L;
    int table = lua_gettop(L);
    for (; lua_rawgeti(L, table, (int)*listed + 1), !lua_isnil(L, -1); lua_pop(L, 1), ++*listed)
        if (!put_value(out, -1)) return false;
    put_tag(out, TAG_END);
    table_keys *keys = &out->codec->keys;
    if (!keys_sort(L, table, *listed, keys)) return false;
    *keyed = keys->count;
    for (size_t i = 0; i < keys->count; i++) {
        int slot = keys->at[i].slot;
        if (!slot) {
            keys_push(L, &keys->at[i]);
            lua_pushvalue(L, -1);
            lua_rawget(L, table);
        }
        if (!put_value(out, slot ? slot : -2) || !put_value(out, slot ? slot + 1 : -1))
            return false;
        if (!slot) lua_pop(L, 2);
    }
    lua_settop(L, table);
    return true;
}

static bool put_body(const encoder *out, size_t position) {
    lua_State *L = out->L;
    lua_rawgeti(L, CODEC_TABLES, (int)position);
    if (lua_getmetatable(L, -1)) {
        put_table(out, -1, true);
        lua_pop(L, 1);
    } else {
        put_tag(out, TAG_NIL);
    }
    size_t listed = 0, keyed = 0;
    if (!(out->as_state ? put_as_found : put_sorted)(out, &listed, &keyed)) return false;
    put_tag(out, TAG_END);
    size_t hint = out->codec->hints.at[position - 1];
    if (hint) {
        out->codec->bytes.at[hint] = (unsigned char)(listed < MAX_HINT ? listed : MAX_HINT);
        out->codec->bytes.at[hint + 1] = (unsigned char)(keyed < MAX_HINT ? keyed : MAX_HINT);
    }
    lua_pop(L, 1);
    return true;
}

bool codec_encode(lua_State *L, codec *codec, int first, bool as_state) {
    const encoder out = {L, codec, as_state};
    int top = lua_gettop(L);
    if (top - first >= CODEC_MAX_VALUES) luaL_error(L, "too many values: put them in a table");
    codec->bytes.count = codec->hints.count = 0;
    if (++codec->stamp == 0) {
        if (codec->seen) memset(codec->seen, 0, codec->seen_capacity * sizeof *codec->seen);
        codec->stamp = 1;
    }
    put_varint(&out, (uint64_t)top + 1 - (uint64_t)first);
    bool encoded = true;
    for (int i = first; encoded && i <= top; i++) encoded = put_value(&out, i);
    for (size_t i = 1; encoded && i <= codec->hints.count; i++) encoded = put_body(&out, i);
    lua_settop(L, top);
    codec_forget(L, codec->hints.count);
    return encoded;
}
