/* Takes the same steps as encode.c, on LuaJIT's own memory. It never calls Lua's API, so it may be
 * called through the FFI, and no table can change or be collected while it runs. */
#include "encode_in_place.h"

#include "bindings/native/support/address_hash.h"

#include <stdlib.h>

/* How many bodies ahead a table, and then its contents, are prefetched. */
enum { TABLE_LEAD = 8, CONTENT_LEAD = 4 };

/* The word of the filter that has the value's bit, and that bit. */
MW_INLINE uint64_t *filter_word(in_place *self, raw_value value, uint64_t *bit) {
    uint64_t hash = value * HASH_MULTIPLIER >> 40;
    *bit = UINT64_C(1) << hash % 64;
    return &self->filter[hash / 64 % FILTER_WORDS];
}

MW_INLINE numbered_constant *slot_for(const in_place *self, raw_value value) {
    for (uint64_t at = value * HASH_MULTIPLIER >> 32;; at++) {
        numbered_constant *slot = &self->index[at & self->index_mask];
        if (!slot->value || slot->value == value) return slot;
    }
}

/* The keys are objects, so none is in the array. */
MW_OUTLINE static bool build_index(in_place *self) {
    const raw_table *numbers = self->numbers;
    self->index_mask = ((size_t)numbers->last_node + 1) * 2 - 1;
    self->index = calloc(self->index_mask + 1, sizeof *self->index);
    for (uint32_t i = 0; self->index && i <= numbers->last_node; i++) {
        const raw_node *node = &numbers->nodes[i];
        if (raw_is_nil(node->value)) continue;
        *slot_for(self, node->key) =
            (numbered_constant){node->key, (int64_t)raw_number(node->value)};
        uint64_t bit, *word = filter_word(self, node->key, &bit);
        *word |= bit;
    }
    return self->index != NULL;
}

MW_OUTLINE static bool put_object(codec *codec, raw_value value, bool is_metatable, bool as_state) {
    if (MW_UNLIKELY(!codec->in_place.index) && !build_index(&codec->in_place)) return false;
    uint64_t bit, word = *filter_word(&codec->in_place, value, &bit);
    int64_t number = word & bit ? slot_for(&codec->in_place, value)->number : 0;
    if (raw_type(value) != RAW_TABLE) return number && writer_put_constant(&codec->out, number);
    return writer_put_table(&codec->out, raw_object(value), number, is_metatable, as_state);
}

/* The functions below keep the writer's position in a register: each takes it as `at`, and returns
 * the new one, or NULL if it failed. There is always room at it for one more tag. */

MW_OUTLINE static unsigned char *put_unusual(codec *codec, unsigned char *at, raw_value value,
                                             bool as_state) {
    writer *out = &codec->out;
    const raw_string *string = raw_object(value);
    unsigned type = raw_type(value);
    out->at = at;
    bool written = type == RAW_NUMBER   ? writer_put_number(out, raw_number(value))
                   : type == RAW_STRING ? writer_put_string(out, string->text, string->length)
                   : type <= RAW_TRUE   ? writer_put_tag(out, TAG_NIL + (int)type)
                                        : put_object(codec, value, false, as_state);
    return written && writer_reserve(out, LONGEST_VALUE) ? out->at : NULL;
}

enum { WORD = 8, ROOM = 2 * LONGEST_VALUE };

/* Needs room. NULL, with nothing written, if the string is long. */
MW_INLINE unsigned char *write_short(unsigned char *at, const raw_string *string) {
    size_t length = string->length;
    if (MW_UNLIKELY(length > WORD)) {
        if (length > (size_t)2 * WORD) return NULL;
        memcpy(at + 2 + length - WORD, string->text + length - WORD, WORD);
    }
    at[0] = TAG_STRING;
    at[1] = (unsigned char)length;
    memcpy(at + 2, string->text, WORD);
    return at + 2 + length;
}

/* Needs room. */
MW_INLINE unsigned char *write_value(codec *codec, unsigned char *at, raw_value value,
                                     bool as_state) {
    if (raw_is_number(value)) return write_number(at, raw_number(value));
    unsigned char *end = raw_is(value, RAW_STRING) ? write_short(at, raw_object(value)) : NULL;
    return end ? end : put_unusual(codec, at, value, as_state);
}

MW_INLINE unsigned char *put_value(codec *codec, unsigned char *at, raw_value value,
                                   bool as_state) {
    return MW_LIKELY(codec->out.end - at >= ROOM) ? write_value(codec, at, value, as_state)
                                                  : put_unusual(codec, at, value, as_state);
}

typedef struct part_sizes {
    size_t listed, keyed;
} part_sizes;

MW_INLINE unsigned char *put_field(codec *codec, unsigned char *at, raw_value key, raw_value value,
                                   bool as_state) {
    at = put_value(codec, at, key, as_state);
    return at ? put_value(codec, at, value, as_state) : NULL;
}

MW_INLINE unsigned char *put_found(codec *codec, unsigned char *at, raw_value key, raw_value value,
                                   part_sizes *sizes) {
    if (raw_is_nil(value)) return at;
    if (!sizes->keyed && key == raw_of_number((double)(int64_t)sizes->listed + 1)) {
        sizes->listed++;
        return put_value(codec, at, value, true);
    }
    if (!sizes->keyed++) *at++ = TAG_END;
    return put_field(codec, at, key, value, true);
}

/* In the order of lua_next. */
MW_OUTLINE static unsigned char *put_as_found(codec *codec, unsigned char *at,
                                              const raw_table *table, part_sizes *result) {
    part_sizes sizes = {0};
    const raw_value *array = table->array;
    for (uint32_t i = 0, size = table->array_size; at && i < size; i++)
        at = put_found(codec, at, raw_of_number(i), array[i], &sizes);
    for (const raw_node *node = table->nodes, *last = node + table->last_node; at && node <= last;
         node++)
        at = put_found(codec, at, node->key, node->value, &sizes);
    if (at && !sizes.keyed) *at++ = TAG_END;
    *result = sizes;
    return at;
}

/* Takes the keys that continue the list out of the sorted ones, and puts their values. */
MW_OUTLINE static unsigned char *put_rest_of_list(codec *codec, unsigned char *at,
                                                  const raw_table *table, size_t *listed) {
    key_sorter *sorter = &codec->in_place.sorter;
    size_t kept = 0;
    for (size_t i = 0; at && i < sorter->keys.count; i++) {
        const ordered_key *key = &sorter->keys.at[i];
        if (key->key != raw_of_number((double)*listed + 1)) {
            sorter->keys.at[kept++] = *key;
            continue;
        }
        at = put_value(codec, at, ordered_value(table, key), false);
        ++*listed;
    }
    sorter->keys.count = kept;
    return at;
}

MW_OUTLINE static unsigned char *put_sorted(codec *codec, unsigned char *at, const raw_table *table,
                                            part_sizes *sizes) {
    uint32_t listed = 0;
    while (at && listed + 1 < table->array_size && !raw_is_nil(table->array[listed + 1]))
        at = put_value(codec, at, table->array[++listed], false);
    key_sorter *sorter = &codec->in_place.sorter;
    if (!at || !key_sorter_sort(sorter, table, listed)) return NULL;
    sizes->listed = listed;
    if (sorter->keys.count && raw_is_number(sorter->keys.at->key))
        at = put_rest_of_list(codec, at, table, &sizes->listed);
    sizes->keyed = sorter->keys.count;
    if (at) *at++ = TAG_END;
    for (const ordered_key *key = sorter->keys.at, *end = key + sizes->keyed; at && key != end;
         key++)
        at = put_field(codec, at, key->key, ordered_value(table, key), false);
    return at;
}

MW_INLINE unsigned char *put_in_order(codec *codec, unsigned char *at, const raw_table *table,
                                      part_sizes *sizes) {
    uint32_t count;
    field_order *order = field_order_of(&codec->in_place.field_orders, table, &count);
    if (!order || !field_order_holds(order, table, count)) {
        at = put_sorted(codec, at, table, sizes);
        if (order && at) field_order_remember(order, &codec->in_place.sorter);
        return at;
    }
    sizes->keyed = count;
    *at++ = TAG_END;
    const raw_node *nodes = table->nodes;
    for (const uint8_t *next = order->nodes, *end = next + count; at && next != end; next++) {
        const raw_node *node = &nodes[*next];
        bool has_room = codec->out.end - at >= (ptrdiff_t)2 * ROOM;
        unsigned char *key_end = has_room ? write_short(at, raw_object(node->key)) : NULL;
        at = MW_LIKELY(key_end) ? write_value(codec, key_end, node->value, false)
                                : put_field(codec, at, node->key, node->value, false);
    }
    return at;
}

MW_INLINE bool put_body(codec *codec, size_t position, bool as_state) {
    writer *out = &codec->out;
    const met_table *met = &out->tables.at[position - 1];
    if (position + TABLE_LEAD <= out->tables.count) {
        __builtin_prefetch(met[TABLE_LEAD].table);
        __builtin_prefetch(((const raw_table *)met[CONTENT_LEAD].table)->nodes);
    }
    const raw_table *table = met->table;
    bool begun = table->metatable
                     ? put_object(codec, raw_of_table(table->metatable), true, as_state)
                     : writer_put_tag(out, TAG_NIL);
    if (!begun || !writer_reserve(out, LONGEST_VALUE)) return false;
    part_sizes sizes = {0};
    unsigned char *at = as_state ? put_as_found(codec, out->at, table, &sizes)
                                 : put_in_order(codec, out->at, table, &sizes);
    if (at) out->at = at;
    return at && writer_end_body(out, position, sizes.listed, sizes.keyed);
}

MW_OUTLINE static bool put_bodies(codec *codec, bool as_state) {
    for (size_t i = 1; i <= codec->out.tables.count; i++)
        if (!put_body(codec, i, as_state)) return false;
    return true;
}

bool codec_encode_in_place(codec *codec, const raw_value *values, size_t count, bool as_state) {
    if (!codec->in_place.numbers || !writer_begin(&codec->out, count)) return false;
    unsigned char *at = codec->out.at;
    for (const raw_value *end = values + count; values != end; values++) {
        at = put_value(codec, at, *values, as_state);
        if (!at) return false;
    }
    codec->out.at = at;
    return !codec->out.tables.count || put_bodies(codec, as_state);
}
