/* `2t-heap`: a binary heap of events for each LP, under a binary heap of LPs (Rao and Higiro, 4.2).
 */
#include "parts/tiers.h"

typedef struct two_tier_heap {
    mw_tiers tiers;
    mw_heads heap;
} two_tier_heap;

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    mw_heads_schedule(order, &((two_tier_heap *)order.store)->heap, &lp->head_index, key);
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    return (mw_lp_tier *)((two_tier_heap *)order.store)->heap.items[1].head_index;
}

static void gather(mw_store *store, const mw_head *head) {
    tiers_gather(store, (mw_lp_tier *)head->head_index, &head->key);
}

static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    (void)first;
    mw_heads_each_tied(order.store, &((two_tier_heap *)order.store)->heap, 1, gather);
    return NULL;
}

extern const mw_queue_type MW_QUEUE_TYPE(two_tier_heap);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(two_tier_heap), sizeof(mw_lp_tier),
                                           MW_INPUT_HEAP};
    return tiers_create(&MW_QUEUE_TYPE(two_tier_heap), &layout, config, error, error_size);
}

const mw_queue_type MW_QUEUE_TYPE(two_tier_heap) = {
    .name = "2t-heap",
    .summary = "a heap for each LP under a binary heap of LPs",
    .create = create,
    TIERS_METHODS,
};
