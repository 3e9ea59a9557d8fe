/* A codec's Lua functions. Those that encode return nothing if a value cannot be encoded. */
#include "codec.h"

#include "bindings/native/support/userdata.h"
#include "decode.h"
#include "encode.h"
#include "encode_in_place.h"
#include "payloads.h"

#include <stdlib.h>

static codec *self(lua_State *L) {
    return lua_touserdata(L, CODEC_SELF);
}

static int push_number(lua_State *L, double number) {
    lua_pushnumber(L, number);
    return 1;
}

/* Encodes the values from stack index `first` up, in place if there is just one, a table. */
static bool encode_values(lua_State *L, codec *codec, int first, bool as_state) {
    if (first == lua_gettop(L) && lua_istable(L, first)) {
        raw_value table = raw_of_table(lua_topointer(L, first));
        if (codec_encode_in_place(codec, &table, 1, as_state)) return true;
    }
    return codec_encode(L, codec, first, as_state);
}

/* The values follow their count, at stack index `at`, and any beyond it are dropped. A call with a
 * fixed number of arguments is one that the JIT can compile around. */
static bool encode_payload(lua_State *L, codec *codec, int at) {
    lua_Integer count = lua_tointeger(L, at);
    if (count >= 0 && count < lua_gettop(L) - at) lua_settop(L, at + (int)count);
    return codec_encode(L, codec, at + 1, false);
}

/* send(to, delay, event, count, ...) returns a status. */
static int send(lua_State *L) {
    codec *codec = self(L);
    if (!encode_payload(L, codec, 4)) return 0;
    return push_number(L, mw_send_bytes(codec->context, (int32_t)lua_tointeger(L, 1),
                                        lua_tonumber(L, 2), (int32_t)lua_tointeger(L, 3),
                                        codec->out.start, writer_size(&codec->out)));
}

/* after(delay, event, count, ...) returns a handle, or minus a status. */
static int after(lua_State *L) {
    codec *codec = self(L);
    if (!encode_payload(L, codec, 3)) return 0;
    return push_number(L, mw_after_bytes(codec->context, lua_tonumber(L, 1),
                                         (int32_t)lua_tointeger(L, 2), codec->out.start,
                                         writer_size(&codec->out)));
}

/* write(channel, ...) returns a status. */
static int write_values(lua_State *L) {
    codec *codec = self(L);
    if (!codec_encode(L, codec, 2, false)) return 0;
    return push_number(L, mw_write(codec->context, (int32_t)lua_tointeger(L, 1), codec->out.start,
                                   writer_size(&codec->out)));
}

/* save(state) answers MW_SAVE, and returns a status. */
static int save(lua_State *L) {
    codec *codec = self(L);
    if (!encode_values(L, codec, 1, true)) return 0;
    return push_number(L, mw_save(codec->context, codec->out.start, writer_size(&codec->out)));
}

static int push_decoded(lua_State *L, const void *bytes, size_t size) {
    lua_settop(L, 1);
    int count = codec_decode(L, bytes, size);
    lua_pushinteger(L, count);
    lua_replace(L, 1);
    return count + 1;
}

/* received() returns the count and the values of the step's bytes: a payload, or a state. */
static int received(lua_State *L) {
    const mw_context *context = self(L)->context;
    return push_decoded(L, context->bytes, context->size);
}

/* locate(state) tells the kernel where the state of the LP in focus is, so that it can prefetch it.
 */
static int locate(lua_State *L) {
    *(const void **)self(L)->context->state = lua_topointer(L, 1);
    return 0;
}

/* encode(as_state, ...) returns a string. */
static int encode(lua_State *L) {
    codec *codec = self(L);
    luaL_checkany(L, 1);
    if (!encode_values(L, codec, 2, lua_toboolean(L, 1))) return 0;
    lua_pushlstring(L, (const char *)codec->out.start, writer_size(&codec->out));
    return 1;
}

/* can_save(state) */
static int can_save(lua_State *L) {
    lua_pushboolean(L, encode_values(L, self(L), 1, true));
    return 1;
}

/* decode(string) returns the values. */
static int decode(lua_State *L) {
    size_t size;
    const char *bytes = luaL_checklstring(L, 1, &size);
    return codec_decode(L, bytes, size);
}

/* template(shape) returns the count and the values of the shape's template. */
static int template(lua_State *L) {
    size_t size;
    const unsigned char *bytes =
        shapes_template(&self(L)->shapes, (size_t)luaL_checkinteger(L, 1), &size);
    luaL_argcheck(L, bytes, 1, "no such shape");
    return push_decoded(L, bytes, size);
}

/* word(number) returns the string. */
static int word(lua_State *L) {
    size_t length;
    const unsigned char *text =
        shapes_word(&self(L)->shapes, (size_t)luaL_checkinteger(L, 1), &length);
    luaL_argcheck(L, text, 1, "no such word");
    lua_pushlstring(L, (const char *)text, length);
    return 1;
}

/* index_constants() lets the codec read values in place, if it can. It must be called again after
 * every change to the constants' numbers. */
static int index_constants(lua_State *L) {
    in_place *in_place = &self(L)->in_place;
    free(in_place->index);
    in_place->index = NULL;
    in_place->numbers = layout_is_known(L) ? lua_topointer(L, CODEC_NUMBERS) : NULL;
    return 0;
}

static int release(lua_State *L) {
    codec *codec = lua_touserdata(L, 1);
    writer_release(&codec->out);
    key_sorter_release(&codec->in_place.sorter);
    shapes_release(&codec->shapes);
    free(codec->keys.at);
    free(codec->in_place.index);
    *codec = (struct mw_lua_codec){0};
    return 0;
}

/* codec(numbers, constants [, context_address]) returns a table of functions. Those that reach the
 * kernel need the context. The fields `handle` and `arguments` are for payloads.h. */
static int create(lua_State *L) {
    static const luaL_Reg plain[] = {{"encode", encode},
                                     {"decode", decode},
                                     {"can_save", can_save},
                                     {"template", template},
                                     {"word", word},
                                     {"index_constants", index_constants},
                                     {NULL, NULL}};
    static const luaL_Reg bound[] = {
        {"send", send}, {"after", after},       {"write", write_values},
        {"save", save}, {"received", received}, {"locate", locate},
        {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    mw_context *context = lua_isnoneornil(L, 3) ? NULL : native_check_address(L, 3);
    lua_settop(L, 2);
    codec *fresh = native_new_collected(L, sizeof *fresh, release);
    *fresh = (codec){.context = context};
    lua_insert(L, 1);
    lua_newtable(L);
    lua_newtable(L);
    for (int set = 0; set < (context ? 2 : 1); set++) {
        for (int upvalue = 1; upvalue <= 4; upvalue++) lua_pushvalue(L, upvalue);
        luaL_setfuncs(L, set ? bound : plain, 4);
    }
    lua_pushvalue(L, 1);
    lua_setfield(L, -2, "handle");
    lua_createtable(L, MW_LUA_ARGUMENTS, 0);
    if (layout_is_known(L)) fresh->in_place.arguments = lua_topointer(L, -1);
    lua_setfield(L, -2, "arguments");
    return 1;
}

void native_open_codec(lua_State *L) {
    lua_pushcfunction(L, create);
    lua_setfield(L, -2, "codec");
}
