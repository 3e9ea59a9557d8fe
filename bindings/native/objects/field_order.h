/* The order of a record's fields, remembered for each layout of its keys. A record is a small table
 * whose keys are all strings. What is remembered is checked each time, which is less work than
 * sorting. */
#ifndef MW_BINDINGS_OBJECTS_FIELD_ORDER_H
#define MW_BINDINGS_OBJECTS_FIELD_ORDER_H

#include "bindings/native/support/address_hash.h"
#include "key_order.h"

enum { RECORD_NODES = 16, LAYOUT_BITS = 8 };

typedef struct field_order {
    uint8_t count;
    uint8_t nodes[RECORD_NODES - 1];
} field_order;

/* Zeroed is new. */
typedef struct field_orders {
    field_order by_layout[1 << LAYOUT_BITS];
} field_orders;

/* Where the order of the table's fields would be, and their number. NULL if it is too large. */
MW_INLINE field_order *field_order_of(field_orders *orders, const raw_table *table,
                                      uint32_t *count) {
    if (table->array_size || table->last_node >= RECORD_NODES) return NULL;
    uint64_t hash = 0;
    *count = 0;
    for (const raw_node *node = table->nodes, *last = node + table->last_node; node <= last;
         node++) {
        *count += !raw_is_nil(node->value);
        hash = hash * 9 + node->key;
    }
    return &orders->by_layout[hash * HASH_MULTIPLIER >> (64 - LAYOUT_BITS)];
}

/* Whether it is the order of all the `count` fields. */
MW_INLINE bool field_order_holds(const field_order *order, const raw_table *table, uint32_t count) {
    if (order->count != count) return false;
    uint64_t previous = 0;
    for (uint32_t i = 0; i < count; i++) {
        const raw_node *node = &table->nodes[order->nodes[i]];
        if (order->nodes[i] > table->last_node || raw_is_nil(node->value) ||
            !raw_is(node->key, RAW_STRING))
            return false;
        uint64_t prefix = raw_prefix(raw_object(node->key));
        if (prefix <= previous) return false;
        previous = prefix;
    }
    return true;
}

static inline void field_order_remember(field_order *order, const key_sorter *sorter) {
    if (sorter->keys.count > sizeof order->nodes) return;
    order->count = (uint8_t)sorter->keys.count;
    for (size_t i = 0; i < order->count; i++) order->nodes[i] = (uint8_t)sorter->keys.at[i].slot;
}

#endif
