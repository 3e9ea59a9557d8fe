/* The bytes that format.h describes to Lua values. */
#ifndef MW_BINDINGS_CODEC_DECODE_H
#define MW_BINDINGS_CODEC_DECODE_H

#include <lua.h>

/* Pushes the values and returns their number. Raises if the bytes are malformed. */
int codec_decode(lua_State *L, const void *bytes, size_t size);

#endif
