/* The order of codec/keys.h, for tables that are read in place. */
#ifndef MW_BINDINGS_OBJECTS_KEY_ORDER_H
#define MW_BINDINGS_OBJECTS_KEY_ORDER_H

#include "core/support/vector.h"
#include "layout.h"

typedef struct ordered_key {
    uint64_t rank; /* orders all but strings that begin alike */
    raw_value key;
    uint32_t slot; /* its node; or after the last node, its place in the array */
} ordered_key;

/* The slots of a table's keys when it was last sorted. It saves work, and is never trusted. */
typedef struct order_hint {
    const raw_table *table;
    MW_VECTOR(ordered_key) keys;
} order_hint;

/* Zeroed is new. */
typedef struct key_sorter {
    MW_VECTOR(ordered_key) keys; /* the outcome */
    MW_VECTOR(ordered_key) spare;
    MW_VECTOR(bool) hinted; /* by node */
    order_hint *hints;
    size_t hinted_keys; /* the capacity of them all */
} key_sorter;

/* Sorts the keys, without the whole numbers from 1 to `skipped`, which all lie in the array. False
 * if a key has no order, or memory ran out. */
bool key_sorter_sort(key_sorter *sorter, const raw_table *table, uint32_t skipped);
/* False if the table is empty, or a key has no order. */
bool key_sorter_least(const raw_table *table, raw_value *key);
void key_sorter_release(key_sorter *sorter);

static inline raw_value ordered_value(const raw_table *table, const ordered_key *key) {
    return key->slot <= table->last_node ? table->nodes[key->slot].value
                                         : table->array[key->slot - table->last_node - 1];
}

#endif
