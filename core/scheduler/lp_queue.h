/* What an LP needs for any thread to run it: its own pending events, and a claim that one thread
 * holds at a time.
 *
 * Other LPs' events and anti-messages go into `incoming`, in order. A sender is run by one thread
 * at a time too, so each pair of LPs is a FIFO channel whichever threads run them. */
#ifndef MW_CORE_SCHEDULER_LP_QUEUE_H
#define MW_CORE_SCHEDULER_LP_QUEUE_H

#include "core/support/pop_before.h"
#include "pool.h"

typedef struct mw_lp_queue {
    _Alignas(MW_CACHE_LINE) pthread_mutex_t lock; /* guards the fields up to `pending` */
    bool claimed;
    mw_key due; /* the least key in `incoming` and, unless the queue is claimed, in `pending` */
    mw_event_list incoming;
    MW_VECTOR(mw_key) activations; /* that are out, the latest first */

    /* Only for the thread with the claim. */
    mw_event_list pending;          /* a heap */
    MW_VECTOR(unsigned char) saved; /* the model's own state, as of the LP's last event */
    uint32_t resident;              /* the worker whose copy of that state is current */
    uint32_t recorder;              /* the worker whose log has the LP's last record */
} mw_lp_queue;

/* A new queue is claimed, on behalf of the LP's own worker. */
void mw_lp_queue_init(mw_lp_queue *queue);
void mw_lp_queue_release(mw_lp_queue *queue);

/* These three need the lock. */
/* Returns whether the queue needs an activation for `due`, which then counts as out. */
bool mw_lp_queue_activate(mw_lp_queue *queue, const mw_pool *pool, mw_turn *turn);
/* Takes in an activation. Returns whether that has claimed the queue. */
bool mw_lp_queue_claim(mw_lp_queue *queue, const mw_pool *pool, const mw_key *activation);
void mw_lp_queue_unclaim(mw_lp_queue *queue);

/* These need the claim, and do for `pending` what the methods of a queue do. */
bool mw_lp_queue_push(mw_lp_queue *queue, const mw_event *event);
void mw_lp_queue_pop(mw_lp_queue *queue);
bool mw_lp_queue_cancel(mw_lp_queue *queue, const mw_key *key, mw_event *removed);
size_t mw_lp_queue_cancel_range(mw_lp_queue *queue, const mw_range *range,
                                mw_event_visitor *removed, void *argument);

static inline const mw_event *mw_lp_queue_peek(const mw_lp_queue *queue) {
    return queue->pending.count ? queue->pending.at : NULL;
}

#endif
