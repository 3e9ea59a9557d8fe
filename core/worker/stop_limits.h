/* Where a worker must stop. A call of lp:stop, or an error, sets a limit: the worker handles no
 * event from that key on. A rollback may remove the limit; the run ends when GVT reaches one. */
#ifndef MW_CORE_WORKER_STOP_LIMITS_H
#define MW_CORE_WORKER_STOP_LIMITS_H

#include "core/support/keys.h"

#include <pthread.h>
#include <stdatomic.h>

/* From malloc. */
typedef struct mw_stop_limit {
    struct mw_stop_limit *next;
    mw_key key;
    bool failed;
    char message[];
} mw_stop_limit;

/* For threads that run each other's LPs, any of which may have to undo the event that set a limit.
 */
typedef struct mw_shared_stops {
    atomic_uint_fast64_t version; /* counts the changes to `list` */
    pthread_mutex_t lock;
    mw_stop_limit *list;
} mw_shared_stops;

typedef struct mw_stops {
    mw_key limit; /* the least of the phase's bound and all the limits */
    mw_stop_limit *list;
    mw_shared_stops *shared; /* if not NULL, new limits go there */
    uint64_t version;        /* of `shared`, as `limit` has it */
} mw_stops;

/* Recomputes `limit`. */
void mw_stops_update(mw_stops *stops, const mw_key *bound);
void mw_stops_add(mw_stops *stops, mw_stop_limit *stop);
/* Frees the limit. An update must follow. */
void mw_stops_remove(mw_stops *stops, mw_stop_limit *stop);
/* Makes the shared limits the worker's own, once none can be rolled back. */
void mw_stops_adopt(mw_stops *stops);
void mw_stop_limits_free(mw_stop_limit *list);

/* Whether another thread has added or removed a limit since the last update. */
static inline bool mw_stops_are_stale(const mw_stops *stops) {
    return stops->shared && atomic_load(&stops->shared->version) != stops->version;
}

#endif
