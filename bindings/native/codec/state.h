/* What a codec keeps between calls. It belongs to one Lua state. */
#ifndef MW_BINDINGS_CODEC_STATE_H
#define MW_BINDINGS_CODEC_STATE_H

#include "bindings/native/objects/field_order.h"
#include "core/moonwarp.h"
#include "keys.h"
#include "shapes.h"
#include "writer.h"

/* The upvalues of every function of a codec. */
#define CODEC_SELF lua_upvalueindex(1)
#define CODEC_NUMBERS lua_upvalueindex(2)   /* constant -> number */
#define CODEC_CONSTANTS lua_upvalueindex(3) /* number, without its sign -> constant */
#define CODEC_TABLES lua_upvalueindex(4)    /* the tables met, during one call */

enum { FILTER_WORDS = 128 };

typedef struct numbered_constant {
    raw_value value; /* 0 in an empty slot */
    int64_t number;
} numbered_constant;

/* What the encoder that reads in place needs. */
typedef struct in_place {
    const raw_table *numbers;   /* CODEC_NUMBERS; NULL if that encoder is not to be used */
    const raw_table *arguments; /* through which values pass the FFI */
    numbered_constant *index;   /* a hash table of `numbers`; NULL until it is needed */
    size_t index_mask;
    uint64_t filter[FILTER_WORDS]; /* a bit for each constant, to spare most tables the index */
    key_sorter sorter;
    field_orders field_orders;
} in_place;

typedef struct mw_lua_codec {
    mw_context *context;
    writer out;
    table_keys keys;
    in_place in_place;
    shape_cache shapes;
} codec;

/* Lets the collector have the tables of the call that is ending. */
static inline void codec_forget(lua_State *L, size_t tables) {
    for (; tables; tables--) {
        lua_pushnil(L);
        lua_rawseti(L, CODEC_TABLES, (int)tables);
    }
}

#endif
