/* A pool: where LPs with work to do wait for any of a group of threads. Every method may be called
 * by any thread.
 *
 * A pool holds activations, not events. An activation is a promise that its LP will be looked at by
 * that key. It is never withdrawn, so the LP may by then have nothing so early to do. */
#ifndef MW_CORE_SCHEDULER_POOL_H
#define MW_CORE_SCHEDULER_POOL_H

#include "core/support/clock.h"
#include "core/support/keys.h"
#include "core/support/vector.h"

#include <pthread.h>
#include <stdatomic.h>

enum { MW_LONGEST_TURN = 1024 };

typedef struct mw_activation {
    mw_key key;
    uint32_t id;
} mw_activation;

/* One thread's dealings with pools. */
typedef struct mw_turn {
    MW_VECTOR(mw_activation) activations;
    uint32_t chain; /* the most events to run for each activation */
    mw_key edge;    /* nothing from this key on is taken or run */
    struct mw_bag *bag;
    /* For GVT, lowered by every key that this thread brings into view of `minimum`. */
    mw_key *shown;
    uint64_t *waited; /* nanoseconds, for locks */
    bool failed;      /* memory has run out */
} mw_turn;

typedef struct mw_pool mw_pool;

typedef struct mw_pool_type {
    void (*put)(mw_pool *pool, mw_turn *turn, const mw_activation *activations, size_t count);
    /* The least key on offer, or one after all. It may miss what another thread has in hand. */
    mw_key (*minimum)(mw_pool *pool, mw_turn *turn);
    /* Ends a turn; NULL if there is nothing to do. */
    void (*finish)(mw_pool *pool, mw_turn *turn);
    /* Tells of GVT, and returns the comparisons counted since the last call. May be NULL. */
    uint64_t (*collect)(mw_pool *pool, mw_turn *turn, const mw_key *gvt);
    void (*destroy)(mw_pool *pool);
    bool keeps_least; /* of an LP's activations, and forgets the others */
} mw_pool_type;

struct mw_pool {
    const mw_pool_type *type;
};

/* A mutex sleeps, so a thread without a core does not keep the holder from finishing. */
static inline void mw_turn_lock(const mw_turn *turn, pthread_mutex_t *lock) {
    if (MW_LIKELY(pthread_mutex_trylock(lock) == 0)) return;
    int64_t start = mw_nanoseconds();
    pthread_mutex_lock(lock);
    *turn->waited += (uint64_t)(mw_nanoseconds() - start);
}

#endif
