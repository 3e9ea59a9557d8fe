/* What the workers of one rank have in common. Unless a comment says otherwise, a field is written
 * only by the controlling thread, between phases. */
#ifndef MW_CORE_WORKER_COMMON_H
#define MW_CORE_WORKER_COMMON_H

#include "core/gvt/gvt.h"
#include "core/lp/world.h"
#include "core/statistics/metrics.h"
#include "core/statistics/output.h"
#include "core/transport/mailbox.h"
#include "core/transport/network.h"
#include "engine.h"
#include "plan.h"
#include "queues/queue.h"

struct mw_common {
    mw_config config;
    const mw_engine *engine;
    void *engine_state; /* what the engine's workers share, if anything */
    mw_world world;
    mw_worker **workers;
    mw_inbox *inboxes;            /* of the workers, and then of the gateway to other ranks */
    struct mw_cluster *cluster;   /* NULL with one rank */
    mw_metric_names metric_names; /* has its own lock */
    uint64_t memory_limit;        /* the one given, or the automatic one */
    mw_gvt gvt;
    uint32_t *load; /* a sample of each LP's events, by id - 1; NULL if the engine takes none */
    float *spent;   /* likewise, the nanoseconds of its events, by sampler.h */

    mw_phase phase;
    double time;      /* that the last run phase reached */
    mw_key bound;     /* where this phase ends */
    mw_plan plan;     /* of a run phase; zeroed unless the engine runs legs */
    int64_t deadline; /* the wall time at which that leg is to end */
    atomic_bool overdue, interrupt, aborted;
    atomic_bool reaches_bound; /* the clock goes on to it when the events run out */
    atomic_bool has_blobs;     /* else the queues need no walk before they are destroyed */

    /* `lock` guards these, and each worker's published progress. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint32_t running; /* threads */
    mw_lines lines;   /* committed output that the workers have handed over */
    const char *error;
    char *error_text; /* `error`, if that is allocated */
};

/* For an engine's `build`. False if memory ran out. */
bool mw_load_create(mw_common *common);

/* Any thread may call these. */

/* A queue of the configured kind; NULL, with the reason in `error`, if that fails. */
mw_queue *mw_create_queue(const mw_common *common, char *error, size_t error_size);
/* Also frees the blobs of its events. Takes NULL. */
void mw_destroy_queue(mw_common *common, mw_queue *queue);
/* The first reason for failing is kept. */
void mw_set_error(mw_common *common, const char *message);
const char *mw_get_error(mw_common *common);
/* Ends the phase at once, for a fault that no rollback can clear. */
void mw_abort(mw_common *common, const char *message);
void mw_wake_workers(mw_common *common);
/* Has every worker publish its progress and look for an interrupt. */
void mw_request_polls(mw_common *common);

static inline bool mw_runs_windows(const mw_common *common) {
    return common->engine->runs_legs && !common->plan.timewarp;
}

static inline void mw_watch_deadline(mw_common *common, int64_t now) {
    if (now > common->deadline) atomic_store(&common->overdue, true);
}

static inline bool mw_is_aborted(mw_common *common) {
    return atomic_load(&common->aborted);
}

#endif
