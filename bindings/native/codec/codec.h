/* Codecs, which turn payloads and table states into bytes and back. */
#ifndef MW_BINDINGS_CODEC_CODEC_H
#define MW_BINDINGS_CODEC_CODEC_H

#include <lua.h>

/* Adds its functions to the table on top of the stack. */
void native_open_codec(lua_State *L);

#endif
