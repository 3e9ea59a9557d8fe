/* What the workers of a simulation share. Unless a comment says otherwise, a field is written only
 * by the controlling thread, between phases. */
#ifndef MW_CORE_ENGINE_SIM_H
#define MW_CORE_ENGINE_SIM_H

#include "core/gvt/gvt.h"
#include "core/lp/world.h"
#include "core/scheduler/scheduler.h"
#include "core/statistics/metrics.h"
#include "core/statistics/output.h"
#include "core/transport/mailbox.h"
#include "queues/queue.h"

typedef struct mw_worker mw_worker;
typedef struct mw_cluster mw_cluster;
typedef struct mw_sharing mw_sharing;
typedef struct mw_sharer mw_sharer;

typedef struct mw_progress {
    mw_key watermark;
    mw_stats stats;
} mw_progress;

struct mw_sim {
    mw_config config; /* its strings are in `strings` */
    MW_VECTOR(char *) strings;
    mw_world world;
    mw_worker **workers;
    mw_inbox *inboxes;            /* of the workers, and then of the gateway to other ranks */
    mw_cluster *cluster;          /* NULL with one rank */
    mw_metric_names metric_names; /* has its own lock */
    const mw_scheduler *scheduler;
    mw_sharing *sharing;   /* NULL unless the scheduler has pools */
    uint32_t *communities; /* by id - 1, if they were given */
    uint64_t memory_limit; /* the one given, or the automatic one */
    mw_gvt gvt;
    uint32_t *load; /* Time Warp: a sample of each LP's events, by id - 1, less those undone */

    mw_phase phase;
    bool launched;
    uint32_t started; /* threads */
    mw_key bound;
    mw_body *body;
    void *argument;
    atomic_bool interrupt, aborted;
    atomic_bool has_blobs; /* else the queues need no walk before they are destroyed */

    /* `lock` guards these, and each worker's `published`. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint32_t running;
    mw_lines lines;
    const char *error;
    char *error_text; /* `error`, if that is allocated */

    mw_merger merger;
    double time;
    mw_reason reason;
    uint64_t digest;
    MW_VECTOR(mw_summary) summaries;
};

mw_queue *mw_sim_create_queue(const mw_sim *sim, char *error, size_t error_size);
/* Lays out the LPs and gives each worker its queue. */
mw_status mw_sim_build(mw_sim *sim);
/* Moves the output that the workers have published to `lines`, and returns their progress. */
mw_progress mw_sim_collect(mw_sim *sim, mw_lines *lines);
/* Takes over `lines`, and lets the output below the watermark be read. */
void mw_sim_merge(mw_sim *sim, mw_lines *lines, const mw_key *watermark);

/* Any thread may call these. */
/* Keeps the first reason for failing. */
void mw_sim_set_error(mw_sim *sim, const char *message);
/* Ends the phase at once, for a fault that no rollback can clear. */
void mw_sim_abort(mw_sim *sim, const char *message);
void mw_sim_wake(mw_sim *sim);
void mw_sim_poke(mw_sim *sim);

static inline bool mw_sim_aborted(mw_sim *sim) {
    return atomic_load(&sim->aborted);
}

#endif
