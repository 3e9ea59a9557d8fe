/* A worker's pending events. If memory runs out, these abort the simulation. During a phase only
 * its thread touches them. */
#ifndef MW_CORE_WORKER_PENDING_H
#define MW_CORE_WORKER_PENDING_H

#include "prefetch.h"
#include "prefetch_flagged.h"
#include "worker.h"

/* Gives the worker a queue, which it then owns. */
void mw_pending_use(mw_worker *worker, mw_queue *queue);
/* The least key in the queue, or one after all. */
mw_key mw_pending_minimum(mw_worker *worker);
/* For a queue whose next event is not before `limit`: finds one that is, if there is any, and moves
 * it to `event`. After false, that has gained no blob. */
bool mw_pending_pop_before(mw_worker *worker, const mw_key *limit, mw_event *event);

/* Only if `is_default`. */
static inline mw_default *mw_pending_default(const mw_worker *worker) {
    return (mw_default *)worker->pending.queue;
}

/* Takes over the event's blob. */
static inline void mw_pending_push(mw_worker *worker, const mw_event *event) {
    mw_queue *queue = worker->pending.queue;
    if (worker->pending.is_default) {
        mw_event *slot = mw_default_reserve(mw_pending_default(worker), &event->key);
        if (MW_LIKELY(slot)) {
            *slot = *event;
            return;
        }
    } else if (!queue->failed && queue->type->push(queue, event)) {
        return;
    }
    mw_event_release(NULL, event);
    mw_out_of_memory(worker);
}

/* Each engine is compiled twice: with the default queue inlined, and for any other. */
MW_INLINE const mw_event *mw_pending_peek(mw_worker *worker, bool inlined) {
    if (inlined) return mw_default_peek(mw_pending_default(worker));
    return worker->pending.queue->type->peek(worker->pending.queue);
}

MW_INLINE void mw_pending_pop(mw_worker *worker, const mw_event *event, bool inlined) {
    if (!inlined) {
        worker->pending.queue->type->pop(worker->pending.queue);
        return;
    }
    mw_default *queue = mw_pending_default(worker);
    uint8_t flags = event->flags;
    if (mw_default_is_fresh(queue, event)) mw_prefetch_first(&worker->world, queue);
    mw_default_pop(queue, event);
    mw_prefetch_ahead(&worker->world, queue);
    if (flags & (MW_HAS_BLOB | MW_IS_TIMER)) mw_prefetch_flagged(&worker->world, queue);
}

/* Takes a due timer out of its LP's set; false if it was cancelled. */
static inline bool mw_pending_fire(mw_worker *worker, mw_lp *lp, const mw_key *key,
                                   mw_timer *timer) {
    if (mw_timers_fire(&lp->extras->timers, key, timer)) return true;
    worker->pending.cancelled_timers--;
    return false;
}

#endif
