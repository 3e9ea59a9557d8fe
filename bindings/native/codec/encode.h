/* Lua values to the bytes that format.h describes, through the C API. */
#ifndef MW_BINDINGS_CODEC_ENCODE_H
#define MW_BINDINGS_CODEC_ENCODE_H

#include "state.h"

/* Encodes the values from stack index `first` up into `out`. False if one cannot be encoded. */
bool codec_encode(lua_State *L, codec *codec, int first, bool as_state);

#endif
