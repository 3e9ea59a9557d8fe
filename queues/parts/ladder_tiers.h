/* Two tiers whose schedule is a ladder queue, over red-black input queues as in WARPED2.
 *
 * When an LP's head changes, its old entry is searched for and removed (Quaglia, 5.4). That can
 * mean scanning Top, so with `removal=lazy` the entry is left where it is. Its stamp no longer
 * matches the LP's, and it is dropped when it comes to the front. */
#ifndef MW_QUEUES_PARTS_LADDER_TIERS_H
#define MW_QUEUES_PARTS_LADDER_TIERS_H

#include "ladder.h"
#include "tiers.h"

typedef struct ladder_lp {
    mw_lp_tier lp; /* its head_index is 1 while it has a current entry */
    uint64_t stamp;
    mw_key key; /* of that entry */
    uint32_t id;
} ladder_lp;

typedef struct ladder_tiers {
    mw_tiers tiers;
    size_t stale;
    bool lazy;
    double gathered_until; /* for `gather_entry` */
    mw_ladder ladder;
} ladder_tiers;

/* An entry is an event with the key of an LP's head, and this as its payload. */
typedef struct entry_payload {
    ladder_lp *owner;
    uint64_t stamp;
} entry_payload;

/* NULL if the entry is stale. */
static inline mw_lp_tier *entry_owner(const mw_event *entry) {
    entry_payload payload;
    memcpy(&payload, entry->payload.bytes, sizeof payload);
    return payload.stamp == payload.owner->stamp ? &payload.owner->lp : NULL;
}

static MW_OUT_OF_LINE void add_entry(mw_order order, ladder_lp *owner) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    const mw_event *head = tiers_head(&self->tiers, &owner->lp);
    mw_event entry = {.key = head->key, .target = head->target};
    entry_payload payload = {owner, owner->stamp};
    memcpy(entry.payload.bytes, &payload, sizeof payload);
    owner->key = head->key;
    owner->id = head->target;
    mw_ladder_push(order, &self->ladder, &entry);
}

/* Stale entries for the far future would otherwise pile up without end. */
static MW_OUT_OF_LINE void drop_stale_entries(mw_order order) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    while (mw_ladder_peek(order, &self->ladder)) mw_ladder_pop(order, &self->ladder);
    self->stale = 0;
    for (size_t id = 0; id < self->tiers.lps.size && !order.store->queue.failed; id++) {
        ladder_lp *owner = self->tiers.lps.records[id];
        if (owner && owner->lp.head_index) add_entry(order, owner);
    }
}

/* Simultaneous entries cannot be spread over buckets, and a search among them for each event would
 * be quadratic. So an entry is always left if the LP's new head has the same time, or if the LP was
 * run ahead of Bottom's first because it had the least key. */
static MW_OUT_OF_LINE void retire_entry(mw_order order, ladder_lp *owner, const mw_key *head) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    if (self->lazy || &owner->lp == self->tiers.next || (head && head->time == owner->key.time)) {
        self->stale++;
        return;
    }
    /* A stale entry may have the same key, and be found first. */
    mw_event entry;
    while (mw_ladder_cancel(order, &self->ladder, &owner->key, owner->id, &entry) &&
           !entry_owner(&entry))
        self->stale--;
}

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    const mw_bottom *bottom = &self->ladder.bottom;
    if (lp->head_index && bottom->count && entry_owner(mw_bottom_first(bottom)) == lp)
        mw_ladder_pop(order, &self->ladder);
    else if (lp->head_index)
        retire_entry(order, (ladder_lp *)lp, key);
    ((ladder_lp *)lp)->stamp++;
    lp->head_index = key != NULL;
    if (self->stale > 4 * self->tiers.lps.size + 256)
        drop_stale_entries(order);
    else if (key)
        add_entry(order, (ladder_lp *)lp);
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    for (const mw_event *entry; (entry = mw_ladder_peek(order, &self->ladder)); self->stale--) {
        mw_lp_tier *owner = entry_owner(entry);
        if (owner) return owner;
        mw_ladder_pop(order, &self->ladder);
    }
    return NULL;
}

static void gather_entry(void *queue, const mw_event *entry) {
    ladder_tiers *self = queue;
    mw_lp_tier *owner = entry->key.time <= self->gathered_until ? entry_owner(entry) : NULL;
    if (owner) tiers_gather(&self->tiers.store, owner, &entry->key);
}

/* The entry of `first` is at the front of Bottom, so the least is in Bottom too. */
static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    const mw_bottom *bottom = &self->ladder.bottom;
    bool unsorted = bottom->kind == MW_BOTTOM_UNSORTED;
    if (unsorted && bottom->tracked && entry_owner(&bottom->least))
        return entry_owner(&bottom->least);
    self->gathered_until = unsorted ? INFINITY : ((ladder_lp *)first)->key.time;
    mw_bottom_each(bottom, gather_entry, self);
    return NULL;
}

// clang-format off
#define MW_REMOVAL_OPTION \
    {"removal", "search", "search for an LP's outdated entry at once, or lazy to drop it when due"}
// clang-format on

/* Reads MW_REMOVAL_OPTION. */
static inline bool ladder_removes_lazily(mw_options *options) {
    static const char *const removals[] = {"search", "lazy", NULL};
    return mw_options_choice(options, "removal", removals) == 1;
}

static inline mw_queue *ladder_tiers_create(mw_options *options, mw_ladder_config config) {
    static const mw_tiers_layout layout = {sizeof(ladder_tiers), sizeof(ladder_lp), MW_INPUT_TREE};
    bool lazy = ladder_removes_lazily(options);
    if (options->failed) return NULL;
    ladder_tiers *self =
        tiers_create(options->type, &layout, options->config, options->error, options->error_size);
    if (!self) return NULL;
    self->lazy = lazy;
    mw_ladder_init(&self->tiers.store, &self->ladder, config);
    return (mw_queue *)self;
}

#endif
