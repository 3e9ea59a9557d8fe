/* Handling a worker's events in key order, with no history: what the sequential engine and windows
 * inline. Both stop at `stops.limit`. Only the worker's thread calls these. */
#ifndef MW_CORE_WORKER_IN_ORDER_H
#define MW_CORE_WORKER_IN_ORDER_H

#include "messages.h"
#include "pending.h"
#include "step.h"

void mw_in_order_start(mw_worker *worker);
/* The latest key handled since then. */
mw_key mw_in_order_frontier(mw_worker *worker);
/* For any queue: shows the next event before the limit, or else returns what `none` does. */
mw_step mw_in_order_general(mw_worker *worker, mw_stage *none);
/* Frees the blob of `own`. */
void mw_in_order_release(mw_worker *worker);

/* The least key that an event of the same time and depth could have. */
static inline mw_key mw_wave_of(const mw_key *key) {
    return (mw_key){key->time, key->origin & MW_ZERO_DELAY ? key->origin : 0, 0, 0};
}

/* `own` holds the event. `possible` has the flags that it may have. */
MW_INLINE mw_step mw_in_order_handle(mw_worker *worker, unsigned possible) {
    const mw_event *event = &worker->own;
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    mw_core_advance(&lp->core, lp->tip.key.time, event->key.time);
    lp->tip.key.time = event->key.time;
    mw_timer timer;
    if (MW_UNLIKELY(event->flags & possible & MW_IS_TIMER) &&
        !mw_pending_fire(worker, lp, &event->key, &timer))
        return MW_AGAIN;
    worker->stats.processed++;
    mw_step_focus(worker, event, lp, &lp->core);
    return mw_step_show(worker, event, &lp->core, possible);
}

/* Moves the next event before the limit to `own`. */
MW_INLINE bool mw_in_order_take(mw_worker *worker, bool inlined) {
    if (MW_UNLIKELY(worker->own.flags & MW_HAS_BLOB)) mw_in_order_release(worker);
    const mw_event *event = mw_pending_peek(worker, inlined);
    if (MW_UNLIKELY(!event || !mw_key_less(&event->key, &worker->stops.limit)))
        return !inlined && mw_pending_pop_before(worker, &worker->stops.limit, &worker->own);
    worker->own = *event;
    mw_pending_pop(worker, event, inlined);
    return true;
}

/* Like mw_in_order_general, for the default queue. */
MW_INLINE mw_step mw_in_order_default(mw_worker *worker, mw_stage *none) {
    return MW_LIKELY(mw_in_order_take(worker, true)) ? mw_in_order_handle(worker, MW_ANY_FLAGS)
                                                     : none(worker);
}

/* The default queue's next event, if taking it needs no call and nothing else is due. */
MW_INLINE const mw_event *mw_in_order_usual(mw_worker *worker) {
    const mw_event *event = mw_default_peek_usual(mw_pending_default(worker));
    return event && event->key.time < worker->stops.limit.time && !mw_must_poll(worker) ? event
                                                                                        : NULL;
}

/* Takes and shows that event. Neither it nor `own` has a flag that is not `possible`. */
MW_INLINE mw_step mw_in_order_show(mw_worker *worker, const mw_event *event, unsigned possible) {
    mw_default *queue = mw_pending_default(worker);
    worker->own = *event;
    mw_default_pop_usual(queue);
    mw_prefetch_ahead(&worker->world, queue);
    return mw_in_order_handle(worker, possible);
}

#endif
