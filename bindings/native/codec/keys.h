/* A table's keys in an order that no process and no history of the table changes: numbers
 * ascending, then strings bytewise, then false and true. */
#ifndef MW_BINDINGS_CODEC_KEYS_H
#define MW_BINDINGS_CODEC_KEYS_H

#include "core/support/vector.h"

#include <lua.h>

typedef struct table_key {
    enum { KEY_NUMBER, KEY_STRING, KEY_BOOLEAN, KEY_OTHER } rank;
    int slot; /* where on the stack the key is, with its value above it; 0 if it is not */
    double number;
    const char *text;
    size_t length;
} table_key;

typedef MW_VECTOR(table_key) table_keys;

/* Sorts the keys of the table at stack index `table`, without the whole numbers from 1 to
 * `skipped`. Leaves values on the stack, which the caller drops when it is done with the keys.
 * False if a key is of a type that has no order. */
bool keys_sort(lua_State *L, int table, size_t skipped, table_keys *keys);
void keys_push(lua_State *L, const table_key *key);

/* Adds its functions to the table on top of the stack. */
void native_open_keys(lua_State *L);

#endif
