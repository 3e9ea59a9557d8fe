/* What handlers call through the FFI to send and receive values, without leaving compiled code. The
 * values to send are items 1 to `count` of the codec's `arguments`. */
#ifndef MW_BINDINGS_CODEC_PAYLOADS_H
#define MW_BINDINGS_CODEC_PAYLOADS_H

#include "shapes.h"

#pragma GCC visibility push(default)
/* ffi: begin */
struct mw_lua_codec;
struct mw_lua_slots;

enum { MW_LUA_ARGUMENTS = 12 };

/* As mw_send_bytes and mw_after_bytes. They return -1 and 0 if they cannot encode the values, which
 * the codec's Lua functions must then be given. */
int mw_lua_send(struct mw_lua_codec *codec, int32_t to, double delay, int32_t event, int32_t count);
double mw_lua_after(struct mw_lua_codec *codec, double delay, int32_t event, int32_t count);

/* The number of the payload's shape, with its values in the slots; or 0. */
int32_t mw_lua_match(struct mw_lua_codec *codec, int32_t event, const void *bytes, size_t size);
/* The same for the event in focus. */
int32_t mw_lua_receive(struct mw_lua_codec *codec);
const struct mw_lua_slots *mw_lua_slots_of(const struct mw_lua_codec *codec);
/* ffi: end */
#pragma GCC visibility pop

#endif
