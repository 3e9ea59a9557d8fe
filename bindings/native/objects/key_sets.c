/* A hash table of the sets, each stored as the keys of a table's nodes. So the same keys in other
 * nodes are another set. */
#include "key_sets.h"

#include "bindings/native/support/address_hash.h"
#include "bindings/native/support/admission.h"
#include "core/support/vector.h"

#include <stdlib.h>

enum { MOST_NODES = 32, MOST_SETS = 512, BUCKET_BITS = 10, SIGHTINGS = 16 };

typedef struct key_set {
    struct key_set *next; /* in its bucket */
    int32_t number;
    uint32_t last_node;
    raw_value keys[]; /* by node; 0 for one without a value */
} key_set;

typedef struct key_set_bucket {
    key_set *first;
    admission admission;
} key_set_bucket;

MW_INLINE raw_value key_in(const raw_node *node) {
    return raw_is_nil(node->value) ? 0 : node->key;
}

MW_INLINE bool has_keys(const raw_table *table, const key_set *set) {
    if (set->last_node != table->last_node) return false;
    raw_value difference = 0;
    for (uint32_t i = 0; i <= set->last_node; i++)
        difference |= key_in(&table->nodes[i]) ^ set->keys[i];
    return !difference;
}

MW_OUTLINE static int32_t admit(key_sets *sets, key_set_bucket *bucket, const raw_table *table) {
    key_set *set = malloc(sizeof *set + (table->last_node + 1) * sizeof *set->keys);
    if (!set) return 0;
    *set = (key_set){bucket->first, ++sets->count, table->last_node};
    for (uint32_t i = 0; i <= table->last_node; i++) set->keys[i] = key_in(&table->nodes[i]);
    bucket->first = set;
    return set->number;
}

int32_t key_sets_find(key_sets *sets, const raw_table *table) {
    if (table->array_size || table->last_node >= MOST_NODES) return 0;
    uint64_t hash = 0, types = 0;
    for (uint32_t i = 0; i <= table->last_node; i++) {
        raw_value key = key_in(&table->nodes[i]);
        hash = hash * 9 + key;
        types |= key ? (~key >> RAW_ADDRESS_BITS) ^ RAW_STRING : 0;
    }
    if (types) return 0;
    if (MW_UNLIKELY(!sets->buckets))
        sets->buckets = calloc(1 << BUCKET_BITS, sizeof *sets->buckets);
    if (!sets->buckets) return 0;
    hash *= HASH_MULTIPLIER;
    key_set_bucket *bucket = &sets->buckets[hash >> (64 - BUCKET_BITS)];
    for (const key_set *set = bucket->first; set; set = set->next)
        if (has_keys(table, set)) return set->number;
    if (sets->count == MOST_SETS || !admission_vote(&bucket->admission, hash, SIGHTINGS)) return 0;
    return admit(sets, bucket, table);
}

void key_sets_release(key_sets *sets) {
    for (size_t i = 0; sets->buckets && i < 1 << BUCKET_BITS; i++)
        for (key_set *set = sets->buckets[i].first, *next; set; set = next) {
            next = set->next;
            free(set);
        }
    free(sets->buckets);
    *sets = (key_sets){0};
}
