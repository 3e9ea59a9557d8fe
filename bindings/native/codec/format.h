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
#ifndef MW_BINDINGS_CODEC_FORMAT_H
#define MW_BINDINGS_CODEC_FORMAT_H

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

#endif
