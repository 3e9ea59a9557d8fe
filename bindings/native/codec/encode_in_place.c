#include "encode_in_place.h"

#include <stdlib.h>

/* How many bodies ahead a table, and then its contents, are prefetched. */
enum { TABLE_LEAD = 8, CONTENT_LEAD = 4 };

MW_INLINE numbered_constant *slot_for(const in_place *self, raw_value value) {
    for (uint64_t at = value * 0x9e3779b97f4a7c15U >> 32;; at++) {
        numbered_constant *slot = &self->index[at & self->index_mask];
        if (!slot->value || slot->value == value) return slot;
    }
}

/* The keys are objects, so none is in the array. */
MW_OUTLINE static bool build_index(in_place *self) {
    const raw_table *numbers = self->numbers;
    self->index_mask = ((size_t)numbers->last_node + 1) * (numbers->last_node < 1024 ? 8 : 2) - 1;
    self->index = calloc(self->index_mask + 1, sizeof *self->index);
    for (uint32_t i = 0; self->index && i <= numbers->last_node; i++) {
        const raw_node *node = &numbers->nodes[i];
        if (!raw_is_nil(node->value))
            *slot_for(self, node->key) =
                (numbered_constant){node->key, (int64_t)raw_number(node->value)};
    }
    return self->index != NULL;
}

static bool put_object(codec *codec, raw_value value, bool is_metatable, bool as_state) {
    if (MW_UNLIKELY(!codec->in_place.index) && !build_index(&codec->in_place)) return false;
    int64_t number = slot_for(&codec->in_place, value)->number;
    if (raw_type(value) != RAW_TABLE) return number && writer_put_constant(&codec->out, number);
    return writer_put_table(&codec->out, raw_object(value), number, is_metatable, as_state);
}

MW_INLINE bool put_string(writer *out, const raw_string *string) {
    enum { SHORT = 8 };
    if (string->length > SHORT || out->end - out->at < LONGEST_VALUE)
        return writer_put_string(out, string->text, string->length);
    unsigned char *at = out->at;
    out->at = at + 2 + string->length;
    at[1] = (unsigned char)string->length;
    at[0] = TAG_STRING;
    memcpy(at + 2, string->text, SHORT);
    return true;
}

MW_INLINE bool put_value(codec *codec, raw_value value, bool as_state) {
    unsigned type = raw_type(value);
    if (type == RAW_NUMBER) return writer_put_number(&codec->out, raw_number(value));
    if (type == RAW_STRING) return put_string(&codec->out, raw_object(value));
    if (type <= RAW_TRUE) return writer_put_tag(&codec->out, TAG_NIL + (int)type);
    return put_object(codec, value, false, as_state);
}

typedef struct part_sizes {
    size_t listed, keyed;
} part_sizes;

MW_INLINE bool put_found(codec *codec, raw_value key, raw_value value, part_sizes *sizes) {
    if (raw_is_nil(value)) return true;
    if (!sizes->keyed && key == raw_of_number((double)(int64_t)sizes->listed + 1))
        sizes->listed++;
    else if ((!sizes->keyed++ && !writer_put_tag(&codec->out, TAG_END)) ||
             !put_value(codec, key, true))
        return false;
    return put_value(codec, value, true);
}

/* In the order of lua_next. */
static bool put_as_found(codec *codec, const raw_table *table, part_sizes *result) {
    part_sizes sizes = {0};
    for (uint32_t i = 0; i < table->array_size; i++)
        if (!put_found(codec, raw_of_number(i), table->array[i], &sizes)) return false;
    for (const raw_node *node = table->nodes; node <= table->nodes + table->last_node; node++)
        if (!put_found(codec, node->key, node->value, &sizes)) return false;
    *result = sizes;
    return sizes.keyed || writer_put_tag(&codec->out, TAG_END);
}

static bool put_sorted(codec *codec, const raw_table *table, part_sizes *sizes) {
    uint32_t listed = 0;
    for (; listed + 1 < table->array_size && !raw_is_nil(table->array[listed + 1]); listed++)
        if (!put_value(codec, table->array[listed + 1], false)) return false;
    key_sorter *sorter = &codec->in_place.sorter;
    if (!key_sorter_sort(sorter, table, listed)) return false;
    ordered_key *keys = sorter->keys.at, *end = keys + sorter->keys.count;
    /* The list may go on among the nodes. */
    if (keys != end && raw_type(keys->key) == RAW_NUMBER) {
        ordered_key *kept = keys;
        for (const ordered_key *key = keys; key != end; key++) {
            if (key->key != raw_of_number(listed + 1.0)) {
                *kept++ = *key;
                continue;
            }
            if (!put_value(codec, ordered_value(table, key), false)) return false;
            listed++;
        }
        end = kept;
    }
    *sizes = (part_sizes){listed, (size_t)(end - keys)};
    if (!writer_put_tag(&codec->out, TAG_END)) return false;
    for (; keys != end; keys++)
        if (!put_value(codec, keys->key, false) ||
            !put_value(codec, ordered_value(table, keys), false))
            return false;
    return true;
}

static bool put_body(codec *codec, size_t position, bool as_state) {
    writer *out = &codec->out;
    const met_table *met = &out->tables.at[position - 1];
    if (position + TABLE_LEAD <= out->tables.count) {
        __builtin_prefetch(met[TABLE_LEAD].table);
        __builtin_prefetch(((const raw_table *)met[CONTENT_LEAD].table)->nodes);
    }
    const raw_table *table = met->table;
    part_sizes sizes;
    return (table->metatable ? put_object(codec, raw_of_table(table->metatable), true, as_state)
                             : writer_put_tag(out, TAG_NIL)) &&
           (as_state ? put_as_found(codec, table, &sizes) : put_sorted(codec, table, &sizes)) &&
           writer_end_body(out, position, sizes.listed, sizes.keyed);
}

bool codec_encode_in_place(codec *codec, const raw_value *values, size_t count, bool as_state) {
    if (!codec->in_place.numbers || !writer_begin(&codec->out, count)) return false;
    for (size_t i = 0; i < count; i++)
        if (!put_value(codec, values[i], as_state)) return false;
    for (size_t i = 1; i <= codec->out.tables.count; i++)
        if (!put_body(codec, i, as_state)) return false;
    return true;
}
