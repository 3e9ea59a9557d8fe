/* `linear`: finds the next LP by scanning the head event of every LP (Quaglia, 5.1). */
#include "parts/tiers.h"

typedef struct linear {
    mw_tiers tiers;
    mw_heads heads;
} linear;

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    mw_heads_set(order.store, &((linear *)order.store)->heads, &lp->head_index, key);
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    return (mw_lp_tier *)mw_heads_scan(order, &((linear *)order.store)->heads)->head_index;
}

static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    (void)first;
    return schedule_first(mw_whole(order));
}

extern const mw_queue_type MW_QUEUE_TYPE(linear);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(linear), sizeof(mw_lp_tier), MW_INPUT_HEAP};
    return tiers_create(&MW_QUEUE_TYPE(linear), &layout, config, error, error_size);
}

const mw_queue_type MW_QUEUE_TYPE(linear) = {
    .name = "linear",
    .summary = "a scan of every LP's next event",
    .create = create,
    TIERS_METHODS,
};
