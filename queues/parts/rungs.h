/* The Top and the rungs of a ladder queue (Tang, Goh and Thng), for use with any Bottom.
 *
 * They look at times only. A time belongs to Top if it is after `top_after`, else to the first rung
 * on which its bucket has yet to be taken, else to Bottom. So equal times are always together, and
 * all of Bottom precedes all that is here. A rung's last bucket has no upper bound, which lets it
 * hold infinity and lets an emptied rung be dropped.
 *
 * If memory runs out, the store is marked as failed and no event is lost from view. */
#ifndef MW_QUEUES_PARTS_RUNGS_H
#define MW_QUEUES_PARTS_RUNGS_H

#include "bucket.h"

#include <math.h>

enum { MW_MOST_RUNGS = 64 };

typedef struct mw_rung {
    double start, buckets_per_unit;
    uint32_t size, current; /* buckets in all, and the first that has not been taken */
    size_t count;           /* events */
    mw_bucket *buckets;
} mw_rung;

/* The least time of some events, their greatest finite time, and whether any is infinite. */
typedef struct mw_span {
    double least, most;
    bool endless;
} mw_span;

#define MW_EMPTY_SPAN ((mw_span){INFINITY, -1, false})

typedef struct mw_rungs_config {
    mw_bucket_style style;
    uint32_t threshold, most_rungs;
    bool rebucket; /* give a sparse rung fewer, wider buckets */
} mw_rungs_config;

typedef struct mw_rungs {
    mw_rungs_config config;
    mw_bucket top;
    mw_span top_span;
    double top_after;
    uint32_t depth;
    mw_rung rungs[MW_MOST_RUNGS + 1]; /* the coarsest first; one spare, to be filled from another */
} mw_rungs;

static inline void mw_span_add(mw_span *span, double time) {
    span->least = time < span->least ? time : span->least;
    if (isinf(time))
        span->endless = true;
    else
        span->most = time > span->most ? time : span->most;
}

/* A visitor that adds to the mw_span at `span`. */
void mw_span_visit(void *span, const mw_event *event);

/* The bucket for a time that is not before the start. It never falls as time rises. */
static inline uint32_t mw_rung_index(const mw_rung *rung, double time) {
    double offset = (time - rung->start) * rung->buckets_per_unit;
    return offset < rung->size - 1 ? (uint32_t)offset : rung->size - 1;
}

/* The bucket for this time, and its rung (NULL for Top); or NULL if the time belongs to Bottom. */
static inline mw_bucket *mw_rungs_route(mw_rungs *rungs, double time, mw_rung **rung) {
    *rung = NULL;
    if (time > rungs->top_after) return &rungs->top;
    for (uint32_t level = 0; level < rungs->depth; level++) {
        *rung = &rungs->rungs[level];
        if (time < (*rung)->start) continue;
        uint32_t index = mw_rung_index(*rung, time);
        if (index >= (*rung)->current) return &(*rung)->buckets[index];
    }
    return NULL;
}

/* Adds the event where `mw_rungs_route` said. */
static inline bool mw_rungs_add(mw_rungs *rungs, mw_rung *rung, mw_bucket *bucket,
                                const mw_event *event) {
    if (!mw_bucket_add(&rungs->config.style, bucket, event)) return false;
    if (rung)
        rung->count++;
    else
        mw_span_add(&rungs->top_span, event->key.time);
    return true;
}

void mw_rungs_init(mw_rungs *rungs, const mw_rungs_config *config);

/* For a ladder that is empty, Bottom too: from now on Top takes every time. */
void mw_rungs_restart(mw_rungs *rungs);

/* Moves the earliest bucket, split until it is small, to the empty array of an empty Bottom. False
 * if there are no events or memory ran out. */
bool mw_rungs_take(mw_rungs *rungs, mw_events *bottom);

/* Whether `mw_rungs_spawn` would part these events: a rung is free and their times differ. */
bool mw_rungs_can_spawn(const mw_rungs *rungs, const mw_span *span, size_t count);

/* Moves all of Bottom's events to a new last rung. */
void mw_rungs_spawn(mw_rungs *rungs, const mw_span *span, mw_events *bottom);

void mw_rungs_cancel_range(mw_rungs *rungs, mw_range_filter *filter);
void mw_rungs_each(const mw_rungs *rungs, mw_event_visitor *visit, void *argument);

#endif
