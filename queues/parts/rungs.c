/* Moves a ladder queue's events from Top down through the rungs. */
#include "rungs.h"

#include <float.h>

/* A rung is sparse with this many buckets to an event. Scattering prefetches this far ahead. */
enum { SPARSE = 4, PREFETCH_LEAD = 8 };

void mw_span_visit(void *span, const mw_event *event) {
    mw_span_add(span, event->key.time);
}

void mw_rungs_init(mw_rungs *rungs, const mw_rungs_config *config) {
    *rungs = (mw_rungs){.config = *config};
    mw_rungs_restart(rungs);
}

/* Frees a rung that is empty. Empty buckets hold no memory. */
static void release_rung(mw_rungs *rungs, const mw_rung *rung) {
    mw_store_give(rungs->config.style.store, rung->buckets, rung->size * sizeof *rung->buckets);
}

void mw_rungs_restart(mw_rungs *rungs) {
    while (rungs->depth) release_rung(rungs, &rungs->rungs[--rungs->depth]);
    rungs->top_span = MW_EMPTY_SPAN;
    rungs->top_after = -1;
}

/* A rung, as yet without buckets, that cuts the span into `parts` and has one more for its end. */
static mw_rung plan_rung(const mw_span *span, size_t parts) {
    mw_rung rung = {.start = isinf(span->least) ? 0 : span->least, .buckets_per_unit = 1};
    if (span->most > span->least)
        rung.buckets_per_unit = fmin((double)parts / (span->most - span->least), DBL_MAX);
    else
        parts = 1;
    rung.size = (uint32_t)parts + 1;
    return rung;
}

/* One bucket an event, as published; but a table of sub-buckets is shared by several events. */
static size_t parts_for(const mw_rungs *rungs, size_t count) {
    const mw_rungs_config *config = &rungs->config;
    if (config->style.kind != MW_BUCKET_SENDERS) return count;
    uint32_t share = (config->threshold + 3) / 4;
    return 2 + count / (config->style.sub_buckets < share ? config->style.sub_buckets : share);
}

static bool would_part(const mw_rungs *rungs, const mw_span *span, size_t count) {
    if (isinf(span->least)) return false;
    mw_rung rung = plan_rung(span, parts_for(rungs, count));
    return span->endless || mw_rung_index(&rung, span->most) > 0;
}

bool mw_rungs_can_spawn(const mw_rungs *rungs, const mw_span *span, size_t count) {
    return rungs->depth < rungs->config.most_rungs && would_part(rungs, span, count);
}

static mw_rung *add_rung(mw_rungs *rungs, const mw_span *span, size_t parts) {
    mw_rung rung = plan_rung(span, parts);
    rung.buckets = mw_store_take_zeroed(rungs->config.style.store, rung.size * sizeof(mw_bucket));
    if (!rung.buckets) return NULL;
    rungs->rungs[rungs->depth] = rung;
    return &rungs->rungs[rungs->depth++];
}

/* The last rung takes the place of an earlier one that is empty. */
static void replace_rung(mw_rungs *rungs, mw_rung *old) {
    release_rung(rungs, old);
    *old = rungs->rungs[--rungs->depth];
}

static inline mw_bucket *bucket_for(const mw_rung *rung, const mw_event *event) {
    return &rung->buckets[mw_rung_index(rung, event->key.time)];
}

/* Events leave from the end, one by one, so that each is in one place if memory runs out. */
static bool scatter_array(const mw_bucket_style *style, mw_events *from, mw_rung *rung) {
    for (; from->count; from->count--, rung->count++) {
        const mw_event *event = &from->items[from->count - 1];
        if (from->count > 2 * PREFETCH_LEAD) {
            __builtin_prefetch(bucket_for(rung, event - (ptrdiff_t)2 * PREFETCH_LEAD));
            const mw_events *soon = &bucket_for(rung, event - PREFETCH_LEAD)->events;
            if (soon->count < soon->capacity) __builtin_prefetch(&soon->items[soon->count], 1);
        }
        if (!mw_bucket_add(style, bucket_for(rung, event), event)) return false;
    }
    return true;
}

static bool scatter(const mw_bucket_style *style, mw_bucket *from, mw_rung *rung) {
    if (!from->events.count) return true;
    if (style->kind == MW_BUCKET_VECTOR && !scatter_array(style, &from->events, rung)) return false;
    if (style->kind == MW_BUCKET_LIST) {
        for (mw_node *next, *node = from->list.first; node; node = next, rung->count++) {
            next = node->next;
            mw_bucket_link(bucket_for(rung, &node->event), node);
        }
        from->list.first = NULL;
    }
    for (uint32_t i = 0; style->kind == MW_BUCKET_SENDERS && i < style->sub_buckets; i++)
        if (!scatter_array(style, &from->by_sender[i], rung)) return false;
    from->events.count = 0;
    mw_bucket_release(style, from);
    return true;
}

static bool hand_over(const mw_bucket_style *style, mw_bucket *from, mw_events *bottom) {
    mw_store *store = style->store;
    if (style->kind == MW_BUCKET_VECTOR) {
        mw_events_release(store, bottom);
        *bottom = from->events;
        from->events = (mw_events){0};
        return true;
    }
    while (bottom->capacity < from->events.count) {
        mw_event *grown = mw_store_grow(store, bottom->items, &bottom->capacity, sizeof *grown);
        if (!grown) return false;
        bottom->items = grown;
    }
    while (style->kind == MW_BUCKET_LIST && from->list.first) {
        bottom->items[bottom->count++] = from->list.first->event;
        mw_list_delete(store, &from->list, from->list.first);
    }
    for (uint32_t i = 0; style->kind == MW_BUCKET_SENDERS && i < style->sub_buckets; i++) {
        const mw_events *array = &from->by_sender[i];
        for (uint32_t j = 0; j < array->count; j++)
            bottom->items[bottom->count++] = array->items[j];
    }
    from->events.count = 0;
    mw_bucket_release(style, from);
    return true;
}

void mw_rungs_spawn(mw_rungs *rungs, const mw_span *span, mw_events *bottom) {
    mw_rung *rung = add_rung(rungs, span, parts_for(rungs, bottom->count));
    if (rung) scatter_array(&rungs->config.style, bottom, rung);
}

static void visit_rung(const mw_rungs *rungs, const mw_rung *rung, mw_event_visitor *visit,
                       void *argument) {
    for (uint32_t i = rung->current; i < rung->size; i++)
        mw_bucket_each(&rungs->config.style, &rung->buckets[i], visit, argument);
}

/* Rao and Higiro, 4.7.1: a sparse rung's events move to `threshold` wider buckets. */
static bool rebucket_sparse_rungs(mw_rungs *rungs) {
    size_t threshold = rungs->config.threshold;
    for (uint32_t level = 0; level < rungs->depth; level++) {
        mw_rung *old = &rungs->rungs[level];
        size_t left = old->size - old->current;
        if (left <= threshold + 1 || left <= SPARSE * old->count || !old->count) continue;
        mw_span span = MW_EMPTY_SPAN;
        visit_rung(rungs, old, mw_span_visit, &span);
        if (isinf(span.least)) span.least = span.most = DBL_MAX; /* must start after lower rungs */
        mw_rung *rung = add_rung(rungs, &span, threshold);
        if (!rung) return false;
        for (uint32_t i = old->current; i < old->size; i++)
            if (!scatter(&rungs->config.style, &old->buckets[i], rung)) return false;
        replace_rung(rungs, old);
    }
    return true;
}

static bool start_epoch(mw_rungs *rungs) {
    mw_span span = rungs->top_span;
    size_t count = rungs->top.events.count;
    mw_rung *rung = count ? add_rung(rungs, &span, parts_for(rungs, count)) : NULL;
    if (!rung || !scatter(&rungs->config.style, &rungs->top, rung)) return false;
    rungs->top_after = span.endless ? INFINITY : span.most;
    rungs->top_span = MW_EMPTY_SPAN;
    return true;
}

bool mw_rungs_take(mw_rungs *rungs, mw_events *bottom) {
    const mw_rungs_config *config = &rungs->config;
    for (;;) {
        while (rungs->depth && !rungs->rungs[rungs->depth - 1].count)
            release_rung(rungs, &rungs->rungs[--rungs->depth]);
        if (!rungs->depth && !start_epoch(rungs)) return false;
        if (config->rebucket && !rebucket_sparse_rungs(rungs)) return false;

        mw_rung *rung = &rungs->rungs[rungs->depth - 1];
        while (!rung->buckets[rung->current].events.count) rung->current++;
        mw_bucket *bucket = &rung->buckets[rung->current];
        size_t count = bucket->events.count;
        bool is_last = count == rung->count;
        mw_span span = MW_EMPTY_SPAN;
        if (count > config->threshold && (is_last || rungs->depth < config->most_rungs))
            mw_bucket_each(&config->style, bucket, mw_span_visit, &span);
        bool splits = would_part(rungs, &span, count);
        if (splits) {
            mw_rung *finer = add_rung(rungs, &span, parts_for(rungs, count));
            if (!finer || !scatter(&config->style, bucket, finer)) return false;
        } else if (!hand_over(&config->style, bucket, bottom)) {
            return false;
        }
        rung->count -= count;
        rung->current++;
        if (!splits) return true;
        if (is_last) replace_rung(rungs, rung);
    }
}

void mw_rungs_cancel_range(mw_rungs *rungs, mw_range_filter *filter) {
    const mw_bucket_style *style = &rungs->config.style;
    double sent = filter->range.send_time; /* nothing arrives before it is sent */
    mw_bucket_cancel_range(style, &rungs->top, filter);
    for (uint32_t level = 0; level < rungs->depth; level++) {
        mw_rung *rung = &rungs->rungs[level];
        uint32_t first = sent < rung->start ? 0 : mw_rung_index(rung, sent);
        for (uint32_t i = first > rung->current ? first : rung->current; i < rung->size; i++)
            rung->count -= mw_bucket_cancel_range(style, &rung->buckets[i], filter);
    }
}

void mw_rungs_each(const mw_rungs *rungs, mw_event_visitor *visit, void *argument) {
    mw_bucket_each(&rungs->config.style, &rungs->top, visit, argument);
    for (uint32_t level = 0; level < rungs->depth; level++)
        visit_rung(rungs, &rungs->rungs[level], visit, argument);
}
