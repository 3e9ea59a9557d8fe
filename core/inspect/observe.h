/* What a report reads from a worker. Between two run phases everything is committed, so what these
 * give, once summed over the workers, is the same under every engine. */
#ifndef MW_CORE_INSPECT_OBSERVE_H
#define MW_CORE_INSPECT_OBSERVE_H

#include "core/moonwarp.h"

#pragma GCC visibility push(default)
/* ffi: begin */

/* ---- A worker, in an idle phase ---- */

enum { MW_TOTAL_PARTS = 8 };

/* A metric so far. Each sum is given as doubles that add up to it, the rest being 0. */
typedef struct mw_total {
    bool measured;                 /* by a committed step of this worker */
    double amount[MW_TOTAL_PARTS]; /* of values; for a level, of value times duration */
    double weight[MW_TOTAL_PARTS]; /* the samples; for a level, the durations */
} mw_total;

typedef struct mw_worker_effort {
    uint64_t processed, rolled_back, coasted;
    double waited; /* seconds, for other workers or for locks */
} mw_worker_effort;

/* The name and kind at a position in this rank's list of metrics; NULL past its end. */
const char *mw_metric_at(mw_context *context, size_t position, mw_metric_kind *kind);
/* The totals of the metrics at these positions, with levels counted up to the simulation's time. */
mw_status mw_read_totals(mw_context *context, const uint32_t *positions, size_t count,
                         mw_total *totals);
/* The time of the worker's next event, which may be a cancelled timer. */
double mw_next_time(mw_context *context);

/* For measuring during the warm-up. Every worker calls these alike, in a phase that does nothing
 * else, and only while no step at or after `warmup` has run. The second forgets all that was
 * measured, so that the simulation is as if neither had been called. */
void mw_suspend_warmup(mw_context *context);
void mw_restore_warmup(mw_context *context, double warmup);

/* Points the context at an LP, with copies of its random stream and its flat state. False if the
 * worker does not own it, or memory ran out. */
bool mw_look_at(mw_context *context, int32_t id);

void mw_read_effort(const mw_context *context, mw_worker_effort *effort);
/* A sample of each LP's committed events, by id - 1; NULL if the engine takes none. */
const uint32_t *mw_lp_loads(const mw_context *context);

/* ---- A worker, in a step ---- */

/* A fraction in [0, 1) that depends only on the LP, its events so far and `serial`. */
double mw_step_fraction(const mw_context *context, uint32_t serial);
bool mw_is_finishing(const mw_context *context);

/* ---- Any thread ---- */

/* The double nearest to the exact sum. */
double mw_exact_total(const double *terms, size_t count);

/* ffi: end */
#pragma GCC visibility pop

#endif
