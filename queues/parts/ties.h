/* The exact least key of a schedule that does not order its earliest LPs among themselves.
 *
 * GVT needs that key often, and a walk over the tied LPs each time would be quadratic. So the first
 * request gathers them in a heap by whole keys, which serves until they have all moved on. The heap
 * is lazy: handling an event leaves the LP's entry as a lower bound, to be corrected only if it
 * comes to the root.
 *
 * Invariant: unless the heap is empty, each LP whose head is at or before the time `until` has an
 * entry, and that is not after its head. */
#ifndef MW_QUEUES_PARTS_TIES_H
#define MW_QUEUES_PARTS_TIES_H

#include "heads.h"

/* All zero when new. A member is a mw_head_index, for this use alone, in the record of an LP. */
typedef struct mw_ties {
    mw_heads heap;
    double until;
    uint32_t room; /* for members that join later */
} mw_ties;

/* The key of the member's head event; NULL if it has none. */
typedef const mw_key *mw_head_reader(mw_store *store, mw_head_index *member);

/* Fills an empty heap. The caller must go on to every LP with a head up to the latest time given.
 */
static MW_OUT_OF_LINE void mw_ties_gather(mw_order order, mw_ties *ties, mw_head_index *member,
                                          const mw_key *head) {
    if (!ties->heap.count || head->time > ties->until) ties->until = head->time;
    mw_heads_schedule(mw_whole(order), &ties->heap, member, head);
    ties->room = ties->heap.count;
}

/* A heap gathered in the far future would come to hold every LP. So it is given up once as many
 * have joined as were gathered, which also pays for gathering them again. */
static MW_OUT_OF_LINE void mw_ties_lower(mw_order order, mw_ties *ties, mw_head_index *member,
                                         const mw_key *key) {
    mw_heads *heap = &ties->heap;
    if (!*member && !ties->room--) {
        for (; heap->count; heap->count--) *heap->items[heap->count].head_index = 0;
    } else if (!*member || mw_before(mw_whole(order), key, &heap->items[*member].key)) {
        mw_heads_schedule(mw_whole(order), heap, member, key);
    }
}

/* For each new event that may be its LP's head. */
static inline void mw_ties_note(mw_order order, mw_ties *ties, mw_head_index *member,
                                const mw_key *key) {
    if (ties->heap.count && key->time <= ties->until) mw_ties_lower(order, ties, member, key);
}

/* The member with the least head; NULL if the LPs must be gathered anew. */
static MW_OUT_OF_LINE mw_head_index *mw_ties_least(mw_order order, mw_ties *ties,
                                                   mw_head_reader *head_of) {
    while (ties->heap.count) {
        mw_head_index *member = ties->heap.items[1].head_index;
        const mw_key *head = head_of(order.store, member);
        if (head && mw_key_equal(head, &ties->heap.items[1].key)) return member;
        mw_heads_schedule(mw_whole(order), &ties->heap, member,
                          head && head->time <= ties->until ? head : NULL);
    }
    return NULL;
}

#endif
