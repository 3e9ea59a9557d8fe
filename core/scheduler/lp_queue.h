/* What an LP needs for any thread to run it: its own pending events, and a claim that one thread
 * holds at a time.
 *
 * Other LPs' events and anti-messages go into `mail`, in order. A sender is run by one thread at a
 * time too, so each pair of LPs is a FIFO channel whichever threads run them. */
#ifndef MW_CORE_SCHEDULER_DESK_H
#define MW_CORE_SCHEDULER_DESK_H

#include "core/support/pop_before.h"
#include "pool.h"

typedef struct mw_desk {
    _Alignas(MW_CACHE_LINE) pthread_mutex_t lock; /* guards the fields up to `pending` */
    bool claimed;
    mw_key due; /* the least key in `mail` and, unless the desk is claimed, in `pending` */
    mw_event_list mail;
    MW_VECTOR(mw_key) tickets; /* that are out, the latest first */

    /* Only for the thread with the claim. */
    mw_event_list pending;           /* a heap */
    MW_VECTOR(unsigned char) stowed; /* the model's own state, as of the LP's last event */
    uint32_t resident;               /* the worker whose copy of that state is current */
    uint32_t recorder;               /* the worker whose log has the LP's last record */
} mw_desk;

/* A new desk is claimed, on behalf of the LP's own worker. */
void mw_desk_init(mw_desk *desk);
void mw_desk_release(mw_desk *desk);

/* These three need the lock. */
/* Returns whether the desk needs a ticket for `due`, which then counts as out. */
bool mw_desk_issue(mw_desk *desk, const mw_pool *pool, mw_turn *turn);
/* Takes in a ticket. Returns whether that has claimed the desk. */
bool mw_desk_redeem(mw_desk *desk, const mw_pool *pool, const mw_key *ticket);
void mw_desk_vacate(mw_desk *desk);

/* These need the claim, and do for `pending` what the methods of a queue do. */
bool mw_desk_push(mw_desk *desk, const mw_event *event);
void mw_desk_pop(mw_desk *desk);
bool mw_desk_cancel(mw_desk *desk, const mw_key *key, mw_event *removed);
size_t mw_desk_cancel_range(mw_desk *desk, const mw_range *range, mw_event_visitor *removed,
                            void *argument);

static inline const mw_event *mw_desk_peek(const mw_desk *desk) {
    return desk->pending.count ? desk->pending.at : NULL;
}

#endif
