/* The methods of a ladder queue that holds every event, as Rao and Higiro use one. */
#ifndef MW_QUEUES_PARTS_EVENT_LADDER_H
#define MW_QUEUES_PARTS_EVENT_LADDER_H

#include "ladder.h"

typedef struct event_ladder {
    mw_store store;
    mw_ladder ladder;
} event_ladder;

static inline mw_queue *event_ladder_create(const mw_options *options, mw_ladder_config config) {
    if (options->failed) return NULL;
    event_ladder *self =
        mw_store_create(options->type, sizeof *self, options->error, options->error_size);
    if (self) mw_ladder_init(&self->store, &self->ladder, config);
    return (mw_queue *)self;
}

static bool push(mw_queue *queue, const mw_event *event) {
    event_ladder *self = (event_ladder *)queue;
    bool pushed = mw_ladder_push(mw_strict(&self->store), &self->ladder, event);
    queue->count += pushed;
    return pushed;
}

static const mw_event *peek(mw_queue *queue) {
    event_ladder *self = (event_ladder *)queue;
    return queue->failed ? NULL : mw_ladder_peek(mw_strict(&self->store), &self->ladder);
}

static void pop(mw_queue *queue) {
    event_ladder *self = (event_ladder *)queue;
    mw_ladder_pop(mw_strict(&self->store), &self->ladder);
    queue->count--;
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    event_ladder *self = (event_ladder *)queue;
    bool found = mw_ladder_cancel(mw_strict(&self->store), &self->ladder, key, target, removed);
    queue->count -= found;
    return found;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    event_ladder *self = (event_ladder *)queue;
    mw_range_filter filter = {*range, removed, argument, 0};
    mw_rungs_cancel_range(&self->ladder.rungs, &filter);
    mw_bottom_cancel_range(mw_strict(&self->store), &self->ladder.bottom, &filter);
    queue->count = self->ladder.count -= filter.count;
    return filter.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const mw_ladder *ladder = &((const event_ladder *)queue)->ladder;
    mw_rungs_each(&ladder->rungs, visit, argument);
    mw_bottom_each(&ladder->bottom, visit, argument);
}

#endif
