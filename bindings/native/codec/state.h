/* What a codec keeps between calls. It belongs to one Lua state. */
#ifndef MW_BINDINGS_CODEC_STATE_H
#define MW_BINDINGS_CODEC_STATE_H

#include "core/moonwarp.h"
#include "keys.h"

/* The upvalues of every function of a codec. */
#define CODEC_SELF lua_upvalueindex(1)
#define CODEC_NUMBERS lua_upvalueindex(2)   /* constant -> number */
#define CODEC_CONSTANTS lua_upvalueindex(3) /* number, without its sign -> constant */
#define CODEC_TABLES lua_upvalueindex(4)    /* the tables met, during one call */

typedef struct codec_seen {
    const void *table;
    uint32_t position;
    uint32_t stamp; /* the slot is empty unless this is the codec's */
} codec_seen;

typedef struct codec {
    mw_context *context;
    MW_VECTOR(unsigned char) bytes;
    MW_VECTOR(size_t) hints; /* where each table's size hints are; 0 if it has none */
    table_keys keys;
    codec_seen *seen;
    uint32_t seen_capacity, stamp;
} codec;

/* Lets the collector have the tables of the call that is ending. */
static inline void codec_forget(lua_State *L, size_t tables) {
    for (; tables; tables--) {
        lua_pushnil(L);
        lua_rawseti(L, CODEC_TABLES, (int)tables);
    }
}

#endif
