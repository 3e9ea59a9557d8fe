/* A whole ladder queue, Top and rungs over a Bottom, and the options that shape one. */
#ifndef MW_QUEUES_PARTS_LADDER_H
#define MW_QUEUES_PARTS_LADDER_H

#include "bottom.h"
#include "options.h"
#include "rungs.h"

typedef struct mw_ladder_config {
    mw_rungs_config rungs;
    mw_bottom_kind bottom;
    bool splits; /* a Bottom that grows past the threshold becomes a rung */
} mw_ladder_config;

typedef struct mw_ladder {
    size_t count;
    size_t split_above; /* events in Bottom; SIZE_MAX if it never splits */
    mw_bottom bottom;
    mw_rungs rungs;
} mw_ladder;

// clang-format off
#define MW_RUNGS_OPTIONS \
    {"threshold", "50", "events in a bucket above which it becomes a finer rung"}, \
    {"rungs", "8", "most rungs"}
#define MW_BUCKETS_OPTION {"buckets", "vector", "vector or list"}
#define MW_SPLIT_OPTION {"split", "true", "whether a Bottom past the threshold becomes a rung"}
// clang-format on

/* Reads MW_RUNGS_OPTIONS. */
static inline mw_ladder_config mw_ladder_read_options(mw_options *options) {
    mw_ladder_config config = {0};
    config.rungs.threshold = mw_options_integer(options, "threshold", 1, 1000000);
    config.rungs.most_rungs = mw_options_integer(options, "rungs", 1, MW_MOST_RUNGS);
    return config;
}

/* Reads MW_BUCKETS_OPTION. */
static inline mw_bucket_kind mw_ladder_read_buckets(mw_options *options) {
    static const char *const kinds[] = {"vector", "list", NULL};
    return (mw_bucket_kind)mw_options_choice(options, "buckets", kinds);
}

static inline void mw_ladder_init(mw_store *store, mw_ladder *ladder, mw_ladder_config config) {
    config.rungs.style.store = store;
    mw_rungs_init(&ladder->rungs, &config.rungs);
    ladder->bottom.kind = config.bottom;
    ladder->split_above = config.splits ? config.rungs.threshold : SIZE_MAX;
}

/* Sets the size above which Bottom becomes a rung. A Bottom that is over the threshold already must
 * double first. Otherwise, with many simultaneous events, each straggler would move them all to a
 * rung, only for them to come back and be sorted again. */
static inline void mw_ladder_set_split(mw_ladder *ladder) {
    size_t count = ladder->bottom.count, threshold = ladder->rungs.config.threshold;
    if (ladder->split_above != SIZE_MAX)
        ladder->split_above = count > threshold ? 2 * count : threshold;
}

static MW_OUT_OF_LINE void mw_ladder_split(mw_store *store, mw_ladder *ladder) {
    mw_bottom *bottom = &ladder->bottom;
    mw_span span = MW_EMPTY_SPAN;
    mw_bottom_each(bottom, mw_span_visit, &span);
    if (mw_rungs_can_spawn(&ladder->rungs, &span, bottom->count) && mw_bottom_unload(store, bottom))
        mw_rungs_spawn(&ladder->rungs, &span, &bottom->events);
    mw_ladder_set_split(ladder);
}

static inline bool mw_ladder_push(mw_order order, mw_ladder *ladder, const mw_event *event) {
    if (!ladder->count) mw_rungs_restart(&ladder->rungs);
    mw_rung *rung;
    mw_bucket *bucket = mw_rungs_route(&ladder->rungs, event->key.time, &rung);
    if (bucket ? !mw_rungs_add(&ladder->rungs, rung, bucket, event)
               : !mw_bottom_push(order, &ladder->bottom, event))
        return false;
    ladder->count++;
    if (ladder->bottom.count > ladder->split_above) mw_ladder_split(order.store, ladder);
    return true;
}

/* NULL if the ladder is empty or memory ran out. */
static inline const mw_event *mw_ladder_peek(mw_order order, mw_ladder *ladder) {
    mw_bottom *bottom = &ladder->bottom;
    if (!bottom->count) {
        bottom->first = bottom->events.count = 0;
        if (!mw_rungs_take(&ladder->rungs, &bottom->events) || !mw_bottom_load(order, bottom))
            return NULL;
        mw_ladder_set_split(ladder);
    }
    return mw_bottom_first(bottom);
}

static inline void mw_ladder_pop(mw_order order, mw_ladder *ladder) {
    mw_bottom_pop(order, &ladder->bottom);
    ladder->count--;
}

/* Searches the one bucket, or Top or Bottom, in which the event must be. */
static inline bool mw_ladder_cancel(mw_order order, mw_ladder *ladder, const mw_key *key,
                                    uint32_t target, mw_event *removed) {
    mw_rung *rung;
    mw_bucket *bucket = mw_rungs_route(&ladder->rungs, key->time, &rung);
    if (bucket ? !mw_bucket_cancel(&ladder->rungs.config.style, bucket, key, target, removed)
               : !mw_bottom_cancel(order, &ladder->bottom, key, target, removed))
        return false;
    if (bucket && rung) rung->count--;
    ladder->count--;
    return true;
}

#endif
