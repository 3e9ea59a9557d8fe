/* A Time Warp worker that draws LPs from a pool, and what the workers of a rank then share.
 *
 * For a run phase the pending events move from the workers' queues to the LPs' own, and `stand_in`
 * replaces each worker's queue: a push reaches any LP of the rank, a cancellation looks in the
 * claimed LP's queue, and the minimum is the pool's. So sends, rollback and commit work unchanged.
 *
 * GVT: a worker reports only between turns, and counts each key that it shows to another thread as
 * it would a message. Whatever a report misses is then in the hands of a worker that will count it,
 * or that has counted its cause. */
#ifndef MW_CORE_SCHEDULER_POOL_WORKER_H
#define MW_CORE_SCHEDULER_POOL_WORKER_H

#include "core/engine/timewarp/state.h"
#include "lp_queue.h"
#include "scheduler.h"

typedef struct mw_pools {
    const mw_scheduler *scheduler;
    mw_lp_queue *lp_queues; /* by slot */
    mw_pool **at;
    uint32_t count;
    uint32_t *routes; /* the world's owners, but 0 for every LP of this rank; NULL with one rank */

    _Alignas(MW_CACHE_LINE) atomic_uint idle_workers;
    _Alignas(MW_CACHE_LINE) mw_shared_stops stops; /* of this phase */
    atomic_uint halted;                            /* workers that have had their last turn */
} mw_pools;

/* The LP that a worker has claimed. */
typedef struct mw_claim {
    mw_lp_queue *queue; /* NULL if there is no claim */
    uint32_t id;
    mw_key due;
    uint32_t handled; /* events, since the claim */
    bool changed;     /* the model's own state, since it was saved in `queue` */
    bool saving;      /* the model has been asked for that state */
    /* Undone records that their logs must keep until the LP is restored: a chain from the newest.
     */
    mw_record *undone;
    size_t undone_count;
} mw_claim;

typedef enum mw_duty { MW_LOADING, MW_TAKING_TURNS, MW_ROLLING_BACK, MW_UNLOADING } mw_duty;

typedef struct mw_pool_worker {
    mw_timewarp timewarp;
    mw_queue stand_in;   /* its `count` is what this worker added less it took */
    mw_queue *own_queue; /* NULL outside a run phase */
    mw_pools *pools;
    uint32_t pool; /* its number */

    mw_duty duty;
    uint32_t cursor; /* the LP that a duty other than turns has reached */
    mw_turn turn;
    size_t next_activation;
    MW_VECTOR(mw_activation) returns; /* for the LPs of this turn, to be put back together */
    mw_claim claim;
    mw_event_list incoming;

    _Alignas(MW_CACHE_LINE) atomic_bool idle; /* waiting for an activation */
} mw_pool_worker;

/* Puts the stand-in in place of the worker's queue, and undoes that. Leaving twice does no harm. */
void mw_pool_join(mw_pool_worker *self);
void mw_pool_leave(mw_worker *worker);

/* Puts activations in a pool, and wakes a thread for them. */
void mw_pool_offer(mw_pool_worker *self, uint32_t pool, const mw_activation *activations,
                   size_t count);
/* Lets the logs have the records that the claimed LP's rollbacks undid. */
void mw_pool_forget_undone(mw_pool_worker *self);

static inline mw_pool_worker *mw_pool_worker_of(mw_worker *worker) {
    return (mw_pool_worker *)worker;
}

static inline uint32_t mw_pool_of(const mw_pools *pools, uint32_t worker, uint32_t threads) {
    return worker * pools->count / threads;
}

static inline mw_pool *mw_own_pool(const mw_pool_worker *self) {
    return self->pools->at[self->pool];
}

static inline mw_lp_queue *mw_lp_queue_of(const mw_pool_worker *self, uint32_t id) {
    return &self->pools->lp_queues[mw_world_slot(&self->timewarp.worker.world, id)];
}

#endif
