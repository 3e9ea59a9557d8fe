/* Each key gets a 64-bit rank, which settles most comparisons without reading a string. A large
 * table starts from the order that it had last time, so only its new keys are sorted. */
#include "key_order.h"

#include "bindings/native/support/address_hash.h"

#include <stdlib.h>

/* So many keys are sorted by insertion, and a table with no more nodes gets no hint. */
enum { FEW = 8 };
enum { HINT_BITS = 12, MOST_HINTED_KEYS = 1 << 19 };

#define TOP_BIT (UINT64_C(1) << 63)
/* Numbers rank below this, and strings from it on, by their first seven bytes. */
#define FIRST_STRING TOP_BIT
#define FIRST_BOOLEAN (UINT64_MAX - 1)

/* A number loses its last bit here, so equal ranks settle nothing. */
MW_INLINE uint64_t number_rank(raw_value key) {
    return (key & TOP_BIT ? ~key : key | TOP_BIT) >> 1;
}

MW_INLINE uint64_t string_rank(const raw_string *string) {
    return FIRST_STRING | raw_prefix(string) >> 8;
}

/* False if the key has no order. */
MW_INLINE bool rank(raw_value key, uint32_t slot, ordered_key *ranked) {
    unsigned type = raw_type(key);
    *ranked = (ordered_key){0, key, slot};
    if (type == RAW_STRING)
        ranked->rank = string_rank(raw_object(key));
    else if (type == RAW_NUMBER)
        ranked->rank = number_rank(key);
    else
        ranked->rank = FIRST_BOOLEAN + (type == RAW_TRUE);
    return type == RAW_STRING || type == RAW_NUMBER || type == RAW_FALSE || type == RAW_TRUE;
}

static bool breaks_tie(const ordered_key *a, const ordered_key *b) {
    if (a->rank < FIRST_STRING) return raw_number(a->key) < raw_number(b->key);
    if (a->key == b->key) return false;
    const raw_string *left = raw_object(a->key), *right = raw_object(b->key);
    int order = memcmp(left->text, right->text,
                       left->length < right->length ? left->length : right->length);
    return order ? order < 0 : left->length < right->length;
}

MW_INLINE bool before(const ordered_key *a, const ordered_key *b) {
    return MW_LIKELY(a->rank != b->rank) ? a->rank < b->rank : breaks_tie(a, b);
}

MW_INLINE void insert(ordered_key *keys, size_t count, const ordered_key *key) {
    for (; count && before(key, &keys[count - 1]); count--) keys[count] = keys[count - 1];
    keys[count] = *key;
}

/* `keys` has two sorted runs, the second from `middle`. `spare` has room for that one. */
static void merge(ordered_key *keys, size_t middle, size_t count, ordered_key *spare) {
    if (!middle || middle == count || before(&keys[middle - 1], &keys[middle])) return;
    size_t late = count - middle;
    memcpy(spare, keys + middle, late * sizeof *keys);
    while (late) {
        bool early = middle && before(&spare[late - 1], &keys[middle - 1]);
        keys[--count] = early ? keys[--middle] : spare[--late];
    }
}

static void merge_sort(ordered_key *keys, size_t count, ordered_key *spare) {
    if (count > FEW) {
        merge_sort(keys, count / 2, spare);
        merge_sort(keys + count / 2, count - count / 2, spare);
        merge(keys, count / 2, count, spare);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        ordered_key key = keys[i];
        insert(keys, i, &key);
    }
}

/* NULL if there is no memory for hints. */
static order_hint *hint_for(key_sorter *sorter, const raw_table *table) {
    if (!sorter->hints) sorter->hints = calloc(1 << HINT_BITS, sizeof *sorter->hints);
    if (!sorter->hints) return NULL;
    order_hint *hint = &sorter->hints[(uintptr_t)table * HASH_MULTIPLIER >> (64 - HINT_BITS)];
    if (hint->table != table) hint->keys.count = 0;
    hint->table = table;
    return hint;
}

static void drop_hints(key_sorter *sorter) {
    for (size_t i = 0; sorter->hints && i < 1 << HINT_BITS; i++) {
        free(sorter->hints[i].keys.at);
        sorter->hints[i] = (order_hint){0};
    }
    sorter->hinted_keys = 0;
}

static void remember(key_sorter *sorter, order_hint *hint, const ordered_key *keys, size_t count) {
    size_t capacity = hint->keys.capacity;
    hint->keys.count = 0;
    if (count > MOST_HINTED_KEYS / 2 || !count || !MW_RESERVE(hint->keys, count)) return;
    memcpy(hint->keys.at, keys, count * sizeof *keys);
    hint->keys.count = count;
    sorter->hinted_keys += hint->keys.capacity - capacity;
    if (sorter->hinted_keys > MOST_HINTED_KEYS) drop_hints(sorter);
}

/* Copies the hinted keys that are still in their nodes, and marks those. Returns their number. */
static size_t follow(const order_hint *hint, const raw_table *table, ordered_key *keys,
                     bool *hinted) {
    size_t count = 0;
    for (const ordered_key *old = hint->keys.at; old != hint->keys.at + hint->keys.count; old++) {
        if (old->slot > table->last_node) continue;
        const raw_node *node = &table->nodes[old->slot];
        if (raw_is_nil(node->value) || node->key != old->key) continue;
        keys[count] = *old;
        /* Another string may have taken the address of one that was collected. */
        if (raw_type(old->key) == RAW_STRING) keys[count].rank = string_rank(raw_object(old->key));
        if (count && !before(&keys[count - 1], &keys[count])) continue;
        hinted[old->slot] = true;
        count++;
    }
    return count;
}

/* Returns the number of keys, or -1. */
static ptrdiff_t sort_many(key_sorter *sorter, const raw_table *table, ordered_key *keys) {
    size_t nodes = (size_t)table->last_node + 1, live = 0;
    order_hint *hint = hint_for(sorter, table);
    if (!hint || !MW_RESERVE(sorter->hinted, nodes)) return -1;
    bool *hinted = memset(sorter->hinted.at, 0, nodes);
    for (uint32_t i = 0; i < nodes; i++) live += !raw_is_nil(table->nodes[i].value);
    size_t known = hint->keys.count ? follow(hint, table, keys, hinted) : 0, count = known;
    for (uint32_t i = 0; count < live; i++) {
        if (raw_is_nil(table->nodes[i].value) | hinted[i]) continue;
        if (!rank(table->nodes[i].key, i, &keys[count++])) return -1;
    }
    merge_sort(keys + known, count - known, sorter->spare.at);
    merge(keys, known, count, sorter->spare.at);
    if (known != count || count != hint->keys.count) remember(sorter, hint, keys, count);
    return (ptrdiff_t)count;
}

MW_INLINE ptrdiff_t sort_few(const raw_table *table, ordered_key *keys) {
    size_t count = 0;
    for (uint32_t i = 0; i <= table->last_node; i++) {
        ordered_key key;
        if (raw_is_nil(table->nodes[i].value)) continue;
        if (!rank(table->nodes[i].key, i, &key)) return -1;
        insert(keys, count++, &key);
    }
    return (ptrdiff_t)count;
}

bool key_sorter_sort(key_sorter *sorter, const raw_table *table, uint32_t skipped) {
    size_t nodes = (size_t)table->last_node + 1, most = nodes + table->array_size - skipped;
    if (!MW_RESERVE(sorter->keys, most) || !MW_RESERVE(sorter->spare, nodes)) return false;
    ordered_key *keys = sorter->keys.at;
    size_t listed = 0;
    for (uint32_t i = 0; i < table->array_size; i += i ? 1 : skipped + 1)
        if (!raw_is_nil(table->array[i]))
            rank(raw_of_number(i), (uint32_t)nodes + i, &keys[listed++]);
    ptrdiff_t keyed =
        nodes <= FEW ? sort_few(table, keys + listed) : sort_many(sorter, table, keys + listed);
    if (keyed < 0) return false;
    sorter->keys.count = listed + (size_t)keyed;
    if (listed) merge(keys, listed, sorter->keys.count, sorter->spare.at);
    return true;
}

bool key_sorter_least(const raw_table *table, raw_value *key) {
    ordered_key least = {0}, other;
    uint32_t first = 0;
    while (first < table->array_size && raw_is_nil(table->array[first])) first++;
    bool found = first < table->array_size && rank(raw_of_number(first), 0, &least);
    for (uint32_t i = 0; i <= table->last_node; i++) {
        if (raw_is_nil(table->nodes[i].value)) continue;
        if (!rank(table->nodes[i].key, i, &other)) return false;
        if (!found || before(&other, &least)) least = other;
        found = true;
    }
    *key = least.key;
    return found;
}

void key_sorter_release(key_sorter *sorter) {
    drop_hints(sorter);
    free(sorter->hints);
    free(sorter->keys.at);
    free(sorter->spare.at);
    free(sorter->hinted.at);
    *sorter = (key_sorter){0};
}
