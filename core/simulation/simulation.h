/* A simulation as its controlling thread sees it. No worker touches more of it than `common`,
 * the phase's body and `allowed_cores`. */
#ifndef MW_CORE_SIMULATION_SIMULATION_H
#define MW_CORE_SIMULATION_SIMULATION_H

#include "core/scheduler/scheduler.h"
#include "core/worker/worker.h"

#include <sched.h>
#include <unistd.h>

typedef enum mw_ending { MW_NOT_ENDED, MW_ENDED_BY_STOP, MW_ENDED_BY_ERROR } mw_ending;

/* How a phase ended for some of the workers, in a form that can be combined and sent. */
typedef struct mw_outcome {
    int64_t ending;  /* an mw_ending */
    mw_key limit;    /* the earliest stop limit */
    int64_t pending; /* events */
    double last_time;
    uint64_t digest;
    const char *message; /* of an error; borrowed */
} mw_outcome;

typedef struct mw_subtree {
    mw_progress progress;
    mw_outcome outcome;
    char *message; /* the outcome's */
    bool owed_ack, ended;
    bool garbled; /* one of its packets could not be read */
} mw_subtree;

/* result_tree.h */
typedef struct mw_result_tree {
    mw_subtree children[2];
    mw_lines lines;     /* on their way up */
    mw_tallies tallies; /* of the children's subtrees */
    bool awaits_ack, concluded;
    bool detached;     /* the ranks above will not wait for this one again */
    bool owes_failure; /* to the parent, after a packet that could not be read */
} mw_result_tree;

typedef struct mw_metric_result {
    mw_summary summary;
    size_t first_cell, cell_count;
} mw_metric_result;

struct mw_sim {
    mw_common common;          /* first, so that a worker's thread can find the body */
    MW_VECTOR(char *) strings; /* of the configuration */
    const mw_scheduler *scheduler;

    bool launched;
    int64_t launched_at;
    pthread_t *threads;
    uint32_t started;        /* of the threads */
    cpu_set_t allowed_cores; /* cores.h */
    mw_body *body;
    void *argument;

    mw_result_tree tree;
    mw_merger merger;
    mw_reason reason;
    uint64_t digest;
    uint64_t pending;
    MW_VECTOR(mw_metric_result) metrics;
    MW_VECTOR(uint64_t) cells; /* of their histograms */
    bool sums_only;            /* the finish phase is that of sum.h */

    atomic_bool asked; /* to interrupt this phase */
    struct {
        double time;
        mw_reason reason;
    } mark; /* see legs.h */

    uint64_t earlier_events; /* before the snapshot that it was resumed from */
    struct {
        char *folder; /* NULL until mw_sim_save has claimed one */
        int lock;
    } claimed;
};

static inline void mw_sim_release_folder(mw_sim *sim) {
    if (sim->claimed.folder) close(sim->claimed.lock);
    free(sim->claimed.folder);
    sim->claimed.folder = NULL;
}

#endif
