/* A table is made empty when it is first met, and filled after all the values, so nothing
 * recurses. Every read is checked, since the bytes may be damaged. */
#include "decode.h"

#include "format.h"
#include "state.h"

#include <lauxlib.h>
#include <string.h>

enum { WORKING_SLOTS = 8 };

typedef struct decoder {
    lua_State *L;
    const unsigned char *at, *end;
    size_t tables;
} decoder;

static void require(decoder *in, bool condition) {
    if (MW_LIKELY(condition)) return;
    codec_forget(in->L, in->tables);
    luaL_error(in->L, "malformed encoded value");
    __builtin_unreachable();
}

static const unsigned char *take(decoder *in, size_t size) {
    require(in, size <= (size_t)(in->end - in->at));
    in->at += size;
    return in->at - size;
}

static uint64_t take_varint(decoder *in) {
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        require(in, shift < 64);
        unsigned byte = *take(in, 1);
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) return value;
    }
}

static void push_numbered(decoder *in, int list, uint64_t last) {
    uint64_t number = take_varint(in);
    require(in, number <= last);
    lua_rawgeti(in->L, list, (int)number);
    require(in, !lua_isnil(in->L, -1));
}

static void meet_table(decoder *in) {
    lua_pushvalue(in->L, -1);
    lua_rawseti(in->L, CODEC_TABLES, (int)++in->tables);
}

static void empty_table(lua_State *L) {
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        lua_pushvalue(L, -2);
        lua_pushnil(L);
        lua_rawset(L, -5);
    }
}

/* False, with nothing pushed, at an END. */
static bool push_value(decoder *in) {
    lua_State *L = in->L;
    int tag = *take(in, 1);
    switch (tag) {
    case TAG_END: return false;
    case TAG_NIL: lua_pushnil(L); break;
    case TAG_FALSE:
    case TAG_TRUE: lua_pushboolean(L, tag == TAG_TRUE); break;
    case TAG_INTEGER: {
        uint64_t zigzag = take_varint(in), size = zigzag / 2;
        lua_pushnumber(L, zigzag % 2 ? -(double)size : (double)size);
        break;
    }
    case TAG_DOUBLE: {
        double number;
        memcpy(&number, take(in, sizeof number), sizeof number);
        lua_pushnumber(L, number); /* which makes a NaN canonical, so it cannot pose as a pointer */
        break;
    }
    case TAG_STRING: {
        size_t length = take_varint(in);
        lua_pushlstring(L, (const char *)take(in, length), length);
        break;
    }
    case TAG_TABLE: {
        const unsigned char *hints = take(in, 2);
        lua_createtable(L, hints[0], hints[1]);
        meet_table(in);
        break;
    }
    case TAG_SEEN: push_numbered(in, CODEC_TABLES, in->tables); break;
    case TAG_CONSTANT: push_numbered(in, CODEC_CONSTANTS, INT32_MAX); break;
    case TAG_REFILLED:
        push_numbered(in, CODEC_CONSTANTS, INT32_MAX);
        require(in, lua_istable(L, -1));
        empty_table(L);
        meet_table(in);
        break;
    default: require(in, tag >= TAG_SMALL); lua_pushinteger(L, tag - TAG_SMALL);
    }
    return true;
}

static void fill_table(decoder *in, size_t position) {
    lua_State *L = in->L;
    lua_rawgeti(L, CODEC_TABLES, (int)position);
    require(in, push_value(in) && (lua_isnil(L, -1) || lua_istable(L, -1)));
    lua_setmetatable(L, -2);
    for (int i = 1; push_value(in); i++) lua_rawseti(L, -2, i);
    while (push_value(in)) {
        /* A key may be neither nil nor NaN, which differs from itself. */
        require(in, !lua_isnil(L, -1) && lua_rawequal(L, -1, -1) && push_value(in));
        lua_rawset(L, -3);
    }
    lua_pop(L, 1);
}

int codec_decode(lua_State *L, const void *bytes, size_t size) {
    decoder in = {L, bytes, (const unsigned char *)bytes + size, 0};
    uint64_t count = take_varint(&in);
    require(&in, count <= CODEC_MAX_VALUES);
    luaL_checkstack(L, (int)count + WORKING_SLOTS, "too many values");
    for (uint64_t i = 0; i < count; i++) require(&in, push_value(&in));
    for (size_t i = 1; i <= in.tables; i++) fill_table(&in, i);
    require(&in, in.at == in.end);
    codec_forget(L, in.tables);
    return (int)count;
}
