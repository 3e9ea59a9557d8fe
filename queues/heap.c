/* `heap`: every event in one binary heap (Rao and Higiro, 4.1). */
#include "parts/event_heap.h"

typedef struct heap {
    mw_store store;
    mw_events events;
} heap;

extern const mw_queue_type MW_QUEUE_TYPE(heap);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    (void)config;
    return mw_store_create(&MW_QUEUE_TYPE(heap), sizeof(heap), error, error_size);
}

static bool push(mw_queue *queue, const mw_event *event) {
    heap *self = (heap *)queue;
    if (!mw_heap_push(mw_strict(&self->store), &self->events, event)) return false;
    queue->count++;
    return true;
}

static const mw_event *peek(mw_queue *queue) {
    return queue->count && !queue->failed ? ((heap *)queue)->events.items : NULL;
}

static void pop(mw_queue *queue) {
    heap *self = (heap *)queue;
    mw_heap_remove(mw_strict(&self->store), &self->events, 0);
    queue->count--;
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    heap *self = (heap *)queue;
    if (!mw_heap_cancel(mw_strict(&self->store), &self->events, key, target, removed)) return false;
    queue->count--;
    return true;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    heap *self = (heap *)queue;
    mw_range_filter filter = {*range, removed, argument, 0};
    mw_heap_cancel_range(mw_strict(&self->store), &self->events, &filter);
    queue->count -= filter.count;
    return filter.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    mw_events_each(&((const heap *)queue)->events, 0, visit, argument);
}

const mw_queue_type MW_QUEUE_TYPE(heap) = {
    .name = "heap",
    .summary = "one binary heap of all events",
    MW_PLAIN_METHODS,
};
