/* What the threads of a rank share under a scheduler with pools, and each one's part in it.
 *
 * For a run phase the pending events move from the workers' queues to the LPs' desks, and `queue`
 * stands in for each worker's own: a push reaches any LP of the rank, a cancellation looks in the
 * claimed desk, and the minimum is the pool's. So sends, rollback and commit work unchanged.
 *
 * GVT: a worker reports only between turns, and counts each key that it shows to another thread as
 * it would a message. Whatever a report misses is then in the hands of a worker that will count it,
 * or that has counted its cause. */
#ifndef MW_CORE_ENGINE_SHARING_H
#define MW_CORE_ENGINE_SHARING_H

#include "lp_queue.h"
#include "core/worker/worker.h"

typedef enum mw_duty { MW_LOADING, MW_TAKING_TURNS, MW_REWINDING, MW_UNLOADING } mw_duty;

struct mw_sharer {
    _Alignas(MW_CACHE_LINE) mw_queue queue; /* its `count` is what this worker added less it took */
    mw_worker *worker;
    mw_queue *home;     /* the worker's own queue */
    uint32_t pool;      /* its number */
    uint64_t hold_news; /* as last seen */

    mw_duty duty;
    mw_turn turn;
    size_t next_ticket;
    MW_VECTOR(mw_ticket) returns; /* for the LPs of this turn, to be put back together */

    mw_desk *desk; /* claimed, or NULL */
    uint32_t id;
    mw_key ticket;
    uint32_t handled; /* events, since the claim */
    bool changed;     /* the model's own state, since it was stowed */
    bool stowing;     /* the model has been asked for that state */
    mw_event_list mail;
    /* Undone records that their logs must keep until the LP is restored: a chain from the newest.
     */
    mw_record *undone;
    size_t undone_count;

    _Alignas(MW_CACHE_LINE) atomic_bool listening; /* for a ticket */
};

struct mw_sharing {
    mw_desk *desks; /* by slot */
    mw_pool **pools;
    uint32_t pool_count;
    mw_sharer *sharers;
    uint32_t *routes; /* the world's owners, but 0 for every LP of this rank; NULL with one rank */

    _Alignas(MW_CACHE_LINE) atomic_uint listeners;
    _Alignas(MW_CACHE_LINE) atomic_uint_fast64_t hold_news; /* counts changes to `holds` */
    pthread_mutex_t hold_lock;
    mw_hold *holds;     /* of this phase, since any thread may come to the LP that has one */
    atomic_uint halted; /* workers that have had their last turn */
};

/* Once the world is built. False if memory ran out. */
bool mw_sharing_create(mw_sim *sim);
void mw_sharing_destroy(mw_sim *sim);

/* Sets `worker->sharer` and the stand-in queue, and undoes that. Leaving twice does no harm. */
void mw_sharing_join(mw_worker *worker);
void mw_sharing_leave(mw_worker *worker);

/* Puts tickets in a pool, and wakes a thread for them. */
void mw_sharing_offer(mw_sharer *sharer, uint32_t pool, const mw_ticket *tickets, size_t count);
/* Has the LP rolled back to `key` by whichever thread next runs it. */
void mw_sharing_rewind(mw_worker *worker, uint32_t id, const mw_key *key);
/* Lets the logs have the records that the claimed LP's rollbacks undid. */
void mw_sharing_forget_undone(mw_sharer *sharer);
/* Waits like mw_worker_wait, but also wakes for a ticket. */
void mw_sharing_wait(mw_worker *worker, mw_ready *ready);
/* Answers mw_save. */
mw_status mw_sharing_stow(mw_worker *worker, const void *bytes, size_t size);

static inline mw_desk *mw_sharing_desk(const mw_worker *worker, uint32_t id) {
    return &worker->sim->sharing->desks[mw_world_slot(&worker->world, id)];
}

/* Brings the worker's limit up to date with the holds of other threads. */
static inline void mw_sharing_heed_holds(mw_worker *worker) {
    if (MW_UNLIKELY(atomic_load(&worker->sim->sharing->hold_news) != worker->sharer->hold_news))
        mw_worker_limit(worker);
}

#endif
