/* Getting at the earliest events of a queue, whatever order it gives them in. */
#ifndef MW_CORE_SUPPORT_POP_BEFORE_H
#define MW_CORE_SUPPORT_POP_BEFORE_H

#include "keys.h"
#include "payload.h"
#include "queues/queue.h"
#include "vector.h"

typedef MW_VECTOR(mw_event) mw_event_list;

/* The least key in the queue, or one after all if it is empty or has failed. */
static inline mw_key mw_least_key(mw_queue *queue) {
    mw_key key = mw_key_after_all();
    if (queue->failed) return key;
    if (queue->type->minimum) return queue->type->minimum(queue, &key) ? key : mw_key_after_all();
    const mw_event *event = queue->type->peek(queue);
    return event ? event->key : key;
}

/* Moves the least event to `event`, if it is before `limit`. */
static inline bool mw_pop_before(mw_queue *queue, const mw_key *limit, mw_event *event) {
    mw_key least = mw_least_key(queue);
    const mw_event *next = mw_key_less(&least, limit) ? queue->type->peek(queue) : NULL;
    if (!next) return false;
    *event = *next;
    queue->type->pop(queue);
    return true;
}

#endif
