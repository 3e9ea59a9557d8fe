/* Numbers the sets of keys that recur in small tables, such as the fields of a record, so that
 * their order need be found only once. A set is known by the addresses of its strings, so whoever
 * gets a new number must keep those strings alive. Once the numbers run out, new sets get none. */
#ifndef MW_BINDINGS_OBJECTS_KEY_SETS_H
#define MW_BINDINGS_OBJECTS_KEY_SETS_H

#include "layout.h"

/* Zeroed is new. */
typedef struct key_sets {
    struct key_set_bucket *buckets;
    int32_t count;
} key_sets;

/* From 1; or 0 if the table's keys have no number. */
int32_t key_sets_find(key_sets *sets, const raw_table *table);
void key_sets_release(key_sets *sets);

#endif
