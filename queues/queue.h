/* The interface of every pending-event structure, and their registry.
 *
 * A queue stores events by value and belongs to one thread at a time. An event may be pushed with
 * any key, earlier than those already popped too. Two events may share a key if their targets
 * differ. */
#ifndef MW_QUEUES_QUEUE_H
#define MW_QUEUES_QUEUE_H

#include "event.h"

#include <stddef.h>

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_queue_type mw_queue_type;

/* The first member of every queue. */
typedef struct mw_queue {
    const mw_queue_type *type;
    size_t count;
    /* Set when memory runs out. From then on only `each` and `destroy` may be called. */
    bool failed;
    /* Times that one key was ordered against another; 0 without `count_comparisons=true`. */
    uint64_t comparisons;
} mw_queue;

/* What `peek` promises. */
typedef enum mw_queue_order {
    MW_ORDER_KEY,  /* the least key */
    MW_ORDER_WAVE, /* the least (time, depth), and the least key of its target */
    MW_ORDER_LOOSE /* an early event; only Time Warp can repair that */
} mw_queue_order;

typedef struct mw_queue_config {
    uint32_t lp_count;          /* targets run from 1 to this, senders from 0 */
    bool optimistic;            /* Time Warp will roll back and cancel */
    const char *input_queue;    /* NULL, "split" or "unified" */
    const char *compare;        /* NULL, "strict", "relaxed" or "simd" */
    const char *const *options; /* "key=value" */
    size_t option_count;
} mw_queue_config;

typedef struct mw_queue_option {
    const char *name, *fallback, *help;
} mw_queue_option;

/* Must not call the queue. */
typedef void mw_event_visitor(void *argument, const mw_event *event);

struct mw_queue_type {
    const char *name, *summary;
    const mw_queue_option *options; /* ends at a NULL name; NULL for none */
    mw_queue_order order;

    /* NULL, with the reason in `error`, for a bad option or no memory. */
    mw_queue *(*create)(const mw_queue_config *config, char *error, size_t error_size);
    void (*destroy)(mw_queue *queue);
    /* False if memory ran out; the event is then not in the queue. */
    bool (*push)(mw_queue *queue, const mw_event *event);
    /* The next event, valid until the next call; NULL if the queue is empty or has failed. */
    const mw_event *(*peek)(mw_queue *queue);
    /* Removes the event that the call just before, a `peek`, returned. */
    void (*pop)(mw_queue *queue);
    /* The exact least key, or false if empty. NULL for MW_ORDER_KEY, where `peek` tells. A `peek`
     * just after it returns an event with that key. */
    bool (*minimum)(mw_queue *queue, mw_key *key);
    /* Moves the event with this key and target to `removed`; false if there is none. */
    bool (*cancel)(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed);
    /* Removes the range's events, showing each to `removed`, and returns their number. */
    size_t (*cancel_range)(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument);
    /* Shows every pending event, in any order. */
    void (*each)(const mw_queue *queue, mw_event_visitor *visit, void *argument);
    /* Bytes held, in constant time. */
    size_t (*memory)(const mw_queue *queue);
    /* No event before `gvt` will be pushed again. NULL unless the queue keeps popped events or, as
     * `loct` does, adapts to GVT. */
    void (*collect)(mw_queue *queue, const mw_key *gvt);

    /* Schedules one head event per LP, and so takes every `input_queue` and `compare`. */
    bool schedules_heads;
};

/* The registered types, from index 0; NULL past the last. */
const mw_queue_type *mw_queue_type_at(size_t index);

/* NULL, with the reason in `error`, for an unknown name, a setting that the queue does not have, a
 * loose order without `optimistic`, or no memory. The order that holds is `queue->type->order`.
 * Every queue but `default` also takes the option `count_comparisons=true`. */
mw_queue *mw_queue_create(const char *name, const mw_queue_config *config, char *error,
                          size_t error_size);
/* ffi: end */
#pragma GCC visibility pop

#endif
