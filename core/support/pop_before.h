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

/* Moves an event that is before `limit`, if there is any, to `event`. `passed` is scratch space.
 * If memory runs out, the queue is marked as failed. */
static inline bool mw_pop_before(mw_queue *queue, const mw_key *limit, mw_event_list *passed,
                                 mw_event *event) {
    mw_key least = mw_least_key(queue);
    if (!mw_key_less(&least, limit)) return false;
    bool found = false;
    while (!found && !queue->failed && MW_RESERVE(*passed, passed->count + 1)) {
        const mw_event *next = queue->type->peek(queue);
        if (!next) break;
        found = mw_key_less(&next->key, limit);
        *(found ? event : &passed->at[passed->count++]) = *next;
        queue->type->pop(queue);
    }
    while (passed->count) {
        const mw_event *back = &passed->at[--passed->count];
        if (queue->failed || !queue->type->push(queue, back)) mw_event_release(NULL, back);
    }
    queue->failed |= !found;
    return found;
}

#endif
