/* Unsorted lists of events that threads push to and pop from with one compare-and-swap.
 *
 * A head is a node's number and a count of changes, so a swap fails if the list has changed at all,
 * even back to the same node; only 2^32 changes during one swap could hide that. Nodes last as long
 * as their arena, so a thread may always read one, and trusts what it read once the head is seen
 * unchanged. Each node knows the least key from itself on, so the head knows the minimum. */
#ifndef MW_QUEUES_LADDER_LOCKFREE_LIST_H
#define MW_QUEUES_LADDER_LOCKFREE_LIST_H

#include "parts/compare.h"

#include <stdatomic.h>

enum { FIRST_SEGMENT_BITS = 6, MOST_SEGMENTS = 25, KEY_WORDS = sizeof(mw_key) / sizeof(uint64_t) };

typedef _Atomic uint64_t shared_key[KEY_WORDS];

typedef struct node {
    mw_event event; /* only for the thread that has the node off every list */
    shared_key key, least;
    _Atomic uint32_t next; /* nodes are numbered from 1 */
} node;

typedef _Atomic uint64_t list_head;

/* Each segment is twice the one before. */
typedef struct arena {
    node *segments[MOST_SEGMENTS];
    uint32_t segment_count;
    list_head spare;
} arena;

static inline node *node_at(const arena *nodes, uint32_t number) {
    uint32_t place = number - 1 + (1U << FIRST_SEGMENT_BITS);
    int bits = 31 - __builtin_clz(place);
    return &nodes->segments[bits - FIRST_SEGMENT_BITS][place - (1U << bits)];
}

static inline mw_key key_load(const shared_key shared) {
    uint64_t words[KEY_WORDS];
    for (int i = 0; i < KEY_WORDS; i++)
        words[i] = atomic_load_explicit(&shared[i], memory_order_acquire);
    mw_key key;
    memcpy(&key, words, sizeof key);
    return key;
}

static inline void key_store(shared_key shared, const mw_key *key) {
    uint64_t words[KEY_WORDS];
    memcpy(words, key, sizeof words);
    for (int i = 0; i < KEY_WORDS; i++)
        atomic_store_explicit(&shared[i], words[i], memory_order_release);
}

static inline uint32_t next_of(const arena *nodes, uint32_t number) {
    return atomic_load_explicit(&node_at(nodes, number)->next, memory_order_acquire);
}

static inline void set_next(const arena *nodes, uint32_t number, uint32_t next) {
    atomic_store_explicit(&node_at(nodes, number)->next, next, memory_order_release);
}

/* Makes `number` the first node, unless the head is no longer `seen`. */
static inline bool list_swap(list_head *head, uint64_t seen, uint32_t number) {
    return atomic_compare_exchange_strong(head, &seen, ((seen >> 32) + 1) << 32 | number);
}

/* One attempt to put a node, whose event is filled in, before the head that was `seen`. */
static inline bool list_try_push(mw_order order, const arena *nodes, list_head *head, uint64_t seen,
                                 uint32_t number) {
    node *added = node_at(nodes, number);
    const mw_key *key = &added->event.key;
    mw_key least = (uint32_t)seen ? key_load(node_at(nodes, (uint32_t)seen)->least) : *key;
    key_store(added->key, key);
    key_store(added->least, mw_before(order, key, &least) ? key : &least);
    set_next(nodes, number, (uint32_t)seen);
    return list_swap(head, seen, number);
}

/* The first node, if there is one and `limit` is NULL or after it; else 0. */
static inline uint32_t list_pop(const arena *nodes, list_head *head, const mw_key *limit) {
    for (;;) {
        uint64_t seen = atomic_load(head);
        uint32_t number = (uint32_t)seen;
        if (!number) return 0;
        if (limit) {
            mw_key key = key_load(node_at(nodes, number)->key);
            if (!mw_key_less(&key, limit) && atomic_load(head) == seen) return 0;
        }
        if (list_swap(head, seen, next_of(nodes, number))) return number;
    }
}

/* False if the list is empty. */
static inline bool list_minimum(const arena *nodes, list_head *head, mw_key *key) {
    for (;;) {
        uint64_t seen = atomic_load(head);
        if (!(uint32_t)seen) return false;
        *key = key_load(node_at(nodes, (uint32_t)seen)->least);
        if (atomic_load(head) == seen) return true;
    }
}

static inline void arena_give(arena *nodes, uint32_t number) {
    uint64_t seen;
    do {
        seen = atomic_load(&nodes->spare);
        set_next(nodes, number, (uint32_t)seen);
    } while (!list_swap(&nodes->spare, seen, number));
}

/* A spare node, or 0 if memory ran out. For one thread at a time, since it may add a segment. */
static inline uint32_t arena_take(mw_store *store, arena *nodes) {
    uint32_t number = list_pop(nodes, &nodes->spare, NULL);
    if (number) return number;
    uint32_t size = 1U << (FIRST_SEGMENT_BITS + nodes->segment_count);
    node *segment = nodes->segment_count < MOST_SEGMENTS
                        ? mw_store_take_zeroed(store, size * sizeof *segment)
                        : NULL;
    if (!segment) {
        store->queue.failed = true;
        return 0;
    }
    nodes->segments[nodes->segment_count++] = segment;
    uint32_t first = size - (1U << FIRST_SEGMENT_BITS) + 1;
    for (uint32_t i = size - 1; i; i--) arena_give(nodes, first + i);
    return first;
}

/* Sorts the first `count` nodes of a private chain, the latest first, and moves `chain` past them.
 */
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count
static inline uint32_t chain_sort(mw_order order, const arena *nodes, uint32_t *chain,
                                  size_t count) {
    if (count == 1) {
        uint32_t only = *chain;
        *chain = next_of(nodes, only);
        set_next(nodes, only, 0);
        return only;
    }
    uint32_t a = chain_sort(order, nodes, chain, count / 2);
    uint32_t b = chain_sort(order, nodes, chain, count - count / 2), first = 0, last = 0;
    while (a || b) {
        bool from_a = !b || (a && mw_before(order, &node_at(nodes, b)->event.key,
                                            &node_at(nodes, a)->event.key));
        uint32_t *from = from_a ? &a : &b;
        if (last)
            set_next(nodes, last, *from);
        else
            first = *from;
        last = *from;
        *from = next_of(nodes, last);
    }
    return first;
}

#endif
