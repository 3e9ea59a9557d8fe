/* Grows the buffer, and remembers the tables met, so that each is written once. */
#include "writer.h"

#include "bindings/native/support/address_hash.h"

#include <stdlib.h>

/* So many tables are searched in their list. */
enum { FEW_TABLES = 8, FIRST_CAPACITY = 64 };

bool writer_grow(writer *out, size_t size) {
    size_t used = writer_size(out), capacity = (size_t)(out->end - out->start);
    if (!mw_vector_grow(&out->start, &capacity, used + size, 1)) return false;
    out->at = out->start + used;
    out->end = out->start + capacity;
    return true;
}

/* Tables that were made together lie together, and so do their slots. */
static seen_table *slot_for(const writer *out, const void *table) {
    uint64_t address = (uintptr_t)table;
    for (uint64_t at = (address >> 6) + ((address >> 12) * HASH_MULTIPLIER >> 32);; at++) {
        seen_table *slot = &out->seen[at & (out->seen_capacity - 1)];
        if (slot->stamp != out->stamp || slot->table == table) return slot;
    }
}

/* Starts the hash table afresh, with the tables met so far and room for more. */
static bool hash_tables(writer *out) {
    if (out->tables.count * 2 >= out->seen_capacity || out->stamp == UINT32_MAX) {
        size_t capacity = out->seen ? out->seen_capacity * 2 : FIRST_CAPACITY;
        seen_table *seen = calloc(capacity, sizeof *seen);
        if (!seen) return false;
        free(out->seen);
        out->seen = seen;
        out->seen_capacity = capacity;
        out->stamp = 0;
    }
    out->stamp++;
    for (uint32_t i = 0; i < out->tables.count; i++)
        *slot_for(out, out->tables.at[i].table) =
            (seen_table){out->tables.at[i].table, i + 1, out->stamp};
    return true;
}

bool writer_put_table(writer *out, const void *table, int64_t number, bool is_metatable,
                      bool as_state) {
    if (number < 0 || (number && is_metatable)) return writer_put_constant(out, number);
    size_t count = out->tables.count;
    if (count < FEW_TABLES) {
        for (size_t i = 0; i < count; i++)
            if (out->tables.at[i].table == table) return writer_put_tagged(out, TAG_SEEN, i + 1);
    } else {
        seen_table *slot = slot_for(out, table);
        if (slot->stamp == out->stamp) return writer_put_tagged(out, TAG_SEEN, slot->position);
        *slot = (seen_table){table, (uint32_t)count + 1, out->stamp};
    }
    bool refilled = number && as_state;
    if (!MW_PUSH(out->tables, ((met_table){table, refilled ? 0 : writer_size(out) + 1})))
        return false;
    count++;
    bool must_hash = count == FEW_TABLES || (count > FEW_TABLES && count * 2 >= out->seen_capacity);
    if (must_hash && !hash_tables(out)) return false;
    if (refilled) return writer_put_tagged(out, TAG_REFILLED, (uint64_t)number);
    if (!writer_reserve(out, LONGEST_VALUE)) return false;
    *out->at = TAG_TABLE;
    out->at += 3; /* the hints come with the body */
    return true;
}

void writer_release(writer *out) {
    free(out->start);
    free(out->tables.at);
    free(out->seen);
    *out = (writer){0};
}
