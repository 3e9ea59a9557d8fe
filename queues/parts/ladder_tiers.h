/* Two tiers whose schedule is a ladder queue, over red-black input queues as in WARPED2.
 *
 * Finding an LP's old entry could mean scanning Top, so it is left where it is. Its stamp no longer
 * matches the LP's, and it is dropped when it comes to the front. */
#ifndef MW_QUEUES_PARTS_LADDER_TIERS_H
#define MW_QUEUES_PARTS_LADDER_TIERS_H

#include "ladder.h"
#include "tiers.h"

typedef struct ladder_lp {
    mw_lp_tier lp; /* its head_index is 1 while it has a current entry */
    uint64_t stamp;
} ladder_lp;

typedef struct ladder_tiers {
    mw_tiers tiers;
    size_t stale;
    mw_ladder ladder;
} ladder_tiers;

/* The payload of an entry. */
typedef struct ladder_ticket {
    ladder_lp *owner;
    uint64_t stamp;
} ladder_ticket;

/* NULL if the entry is stale. */
static inline mw_lp_tier *entry_owner(const mw_event *entry) {
    ladder_ticket ticket;
    memcpy(&ticket, entry->payload.bytes, sizeof ticket);
    return ticket.stamp == ticket.owner->stamp ? &ticket.owner->lp : NULL;
}

static MW_OUT_OF_LINE void add_entry(mw_order order, ladder_lp *owner, const mw_key *key) {
    mw_event entry = {.key = *key};
    ladder_ticket ticket = {owner, owner->stamp};
    memcpy(entry.payload.bytes, &ticket, sizeof ticket);
    mw_ladder_push(order, &((ladder_tiers *)order.store)->ladder, &entry);
}

/* Stale entries for the far future would otherwise pile up without end. */
static MW_OUT_OF_LINE void drop_stale_entries(mw_order order) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    while (mw_ladder_peek(order, &self->ladder)) mw_ladder_pop(order, &self->ladder);
    self->stale = 0;
    for (size_t id = 0; id < self->tiers.lps.size && !order.store->queue.failed; id++) {
        ladder_lp *owner = self->tiers.lps.records[id];
        if (owner && owner->lp.head_index)
            add_entry(order, owner, &tiers_head(&self->tiers, &owner->lp)->key);
    }
}

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    const mw_bottom *bottom = &self->ladder.bottom;
    if (lp->head_index && bottom->count && entry_owner(mw_bottom_first(bottom)) == lp)
        mw_ladder_pop(order, &self->ladder);
    else
        self->stale += lp->head_index;
    ((ladder_lp *)lp)->stamp++;
    lp->head_index = key != NULL;
    if (self->stale > 4 * self->tiers.lps.size + 256)
        drop_stale_entries(order);
    else if (key)
        add_entry(order, (ladder_lp *)lp, key);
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

static void track_current_entry(void *queue, const mw_event *entry) {
    if (entry_owner(entry))
        mw_bottom_track(tiers_order(queue), &((ladder_tiers *)queue)->ladder.bottom, entry);
}

/* The entry of `first` is at the front of Bottom, so the least is in Bottom too. */
static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    ladder_tiers *self = (ladder_tiers *)order.store;
    mw_bottom *bottom = &self->ladder.bottom;
    bool unsorted = bottom->kind == MW_BOTTOM_UNSORTED;
    if (!unsorted || !bottom->tracked || !entry_owner(&bottom->least)) {
        bottom->tracked = true;
        bottom->least = *mw_bottom_first(bottom);
        mw_bottom_each(bottom, track_current_entry, self);
    }
    mw_lp_tier *least = entry_owner(&bottom->least);
    /* An event that was offered and left is too late to run, and must not hold up the rest. */
    if (unsorted && self->tiers.next && least != first)
        mw_run_sort(mw_whole(order), &bottom->events, bottom->first);
    return least;
}

static inline mw_queue *ladder_tiers_create(const mw_options *options, mw_ladder_config config) {
    static const mw_tiers_layout layout = {sizeof(ladder_tiers), sizeof(ladder_lp), MW_INPUT_TREE};
    if (options->failed) return NULL;
    ladder_tiers *self =
        tiers_create(options->type, &layout, options->config, options->error, options->error_size);
    if (self) mw_ladder_init(&self->tiers.store, &self->ladder, config);
    return (mw_queue *)self;
}

#endif
