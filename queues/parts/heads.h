/* An array with the key of one head event for each of its members, kept either in no order or as a
 * binary heap. A member's record begins with its head_index, which tells where its entry is. */
#ifndef MW_QUEUES_PARTS_HEADS_H
#define MW_QUEUES_PARTS_HEADS_H

#include "compare.h"

/* An index from 1, so that siblings in the heap share a cache line; 0 for a member with no entry.
 */
typedef uint32_t mw_head_index;

typedef struct mw_head {
    mw_key key;
    mw_head_index *head_index;
} mw_head;

typedef struct mw_heads {
    mw_head *items;
    uint32_t count, capacity;
} mw_heads;

static inline void mw_heads_place(mw_heads *heads, size_t index, const mw_head *head) {
    heads->items[index] = *head;
    *head->head_index = (mw_head_index)index;
}

/* Adds an unfilled entry at the end. */
static inline bool mw_heads_extend(mw_store *store, mw_heads *heads) {
    while (heads->count + 1 >= heads->capacity) {
        mw_head *grown = mw_store_grow(store, heads->items, &heads->capacity, sizeof *grown);
        if (!grown) return false;
        heads->items = grown;
    }
    heads->count++;
    return true;
}

/* In no order: adds or changes a member's entry, or removes it if `key` is NULL. */
static inline void mw_heads_set(mw_store *store, mw_heads *heads, mw_head_index *head_index,
                                const mw_key *key) {
    if (key && (*head_index || mw_heads_extend(store, heads))) {
        mw_heads_place(heads, *head_index ? *head_index : heads->count,
                       &(mw_head){*key, head_index});
    } else if (*head_index) {
        mw_heads_place(heads, *head_index, &heads->items[heads->count--]);
        *head_index = 0;
    }
}

/* In no order: the least entry of at least one. */
static inline const mw_head *mw_heads_scan(mw_order order, const mw_heads *heads) {
    const mw_head *least = &heads->items[1], *end = least + heads->count;
    mw_key bound = least->key;
    for (const mw_head *at = least + 1; at < end; at++) {
        if (__builtin_expect(!mw_before(order, &at->key, &bound), 1)) continue;
        least = at;
        bound = at->key;
    }
    return least;
}

/* As a heap: the same as `mw_heads_set`. An entry never passes an equal one on its way up, so the
 * root keeps its place among ties. */
static inline void mw_heads_schedule(mw_order order, mw_heads *heads, mw_head_index *head_index,
                                     const mw_key *key) {
    size_t hole = *head_index;
    if (!hole && !(key && mw_heads_extend(order.store, heads))) return;
    mw_head *items = heads->items;
    mw_head moved = key ? (mw_head){*key, head_index} : items[heads->count--];
    if (!key) *head_index = 0;
    size_t count = heads->count;
    if (hole > count) return;
    if (!hole) {
        hole = count;
    } else if (hole == 1 || !mw_before(order, &moved.key, &items[hole].key)) {
        for (size_t child; (child = 2 * hole) <= count; hole = child) {
            if (2 * child + 2 <= count) {
                __builtin_prefetch(&items[2 * child]);
                __builtin_prefetch(&items[2 * child + 2]);
            }
            if (child < count) child += mw_before(order, &items[child + 1].key, &items[child].key);
            mw_heads_place(heads, hole, &items[child]);
        }
    }
    for (; hole > 1 && mw_before(order, &moved.key, &items[hole / 2].key); hole /= 2)
        mw_heads_place(heads, hole, &items[hole / 2]);
    mw_heads_place(heads, hole, &moved);
}

typedef void mw_head_visitor(mw_store *store, const mw_head *head);

/* As a heap: shows the entries at or under `index` that have the time of the root. */
static MW_OUT_OF_LINE void mw_heads_each_tied(mw_store *store, const mw_heads *heads, size_t index,
                                              mw_head_visitor *visit) {
    if (index > heads->count || heads->items[index].key.time != heads->items[1].key.time) return;
    visit(store, &heads->items[index]);
    mw_heads_each_tied(store, heads, 2 * index, visit);
    mw_heads_each_tied(store, heads, 2 * index + 1, visit);
}

#endif
