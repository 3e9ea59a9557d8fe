/* Lua values as bytes: payloads, and checkpoints of table state.
 *
 * The bytes are a count, that many values, and then the body of each table in the order that the
 * tables were first met, so shared references and cycles survive and depth costs no stack. A body
 * is the metatable, the values at 1..n, END, the other keys and values, END.
 *
 * Functions, and the tables that existed when set-up ended, are constants, known by number:
 *   - a payload copies every table but a constant metatable, and sorts keys, since it is digested;
 *   - a state keeps a constant table's identity and saves its contents too, so that both a shared
 *     marker and a table that set-up made for one LP come back right.
 * Opaque constants, such as modules, have negative numbers and are never looked into. */
#ifndef MW_BINDINGS_CODEC_H
#define MW_BINDINGS_CODEC_H

#include "core/moonwarp.h"
#include "keys.h"

enum {
    TAG_END,
    TAG_NIL,
    TAG_FALSE,
    TAG_TRUE,
    TAG_INTEGER,   /* a varint, zigzagged */
    TAG_DOUBLE,    /* eight bytes */
    TAG_STRING,    /* a varint and the bytes */
    TAG_TABLE,     /* a new table, and a byte each for the sizes of its two parts, as hints */
    TAG_SEEN,      /* a varint: the table's position */
    TAG_CONSTANT,  /* a varint */
    TAG_REFILLED,  /* a varint: a constant table whose body follows like a new one's */
    TAG_SMALL = 16 /* and above: the whole number `tag - TAG_SMALL` */
};

enum { CODEC_MAX_VALUES = 4096 };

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

/* Encodes the values from stack index `first` up into `bytes`. False if one cannot be encoded. */
bool codec_encode(lua_State *L, codec *codec, int first, bool as_state);
/* Pushes the values and returns their number. Raises if the bytes are malformed. */
int codec_decode(lua_State *L, const void *bytes, size_t size);

/* Lets the collector have the tables of the call that is ending. */
static inline void codec_forget(lua_State *L, size_t tables) {
    for (; tables; tables--) {
        lua_pushnil(L);
        lua_rawseti(L, CODEC_TABLES, (int)tables);
    }
}

#endif
