/* Global virtual time among the threads of a process. Any worker may open a round. GVT is a whole
 * key, so it advances among simultaneous events too.
 *
 * An asynchronous round has no barrier, after Fujimoto and Hybinette, "Computing Global Virtual
 * Time in Shared-Memory Multiprocessors". A worker that sees it open empties its inbox and reports
 * the least of its queue and of what it has posted since it last saw no round open. A message
 * posted before the round is therefore counted by its receiver, and one posted during it by its
 * sender.
 *
 * In a synchronous round every worker stops first, and reports only once all messages have been
 * delivered. None goes on until the round closes, so GVT is then the true minimum.
 *
 * With other ranks, the round is `shared`: gvt/global.h delivers and closes in the workers' stead.
 */
#ifndef MW_CORE_GVT_GVT_H
#define MW_CORE_GVT_GVT_H

#include "core/support/vector.h"
#include "queues/event.h"

#include <stdatomic.h>

typedef struct mw_gvt_report {
    _Alignas(MW_CACHE_LINE) mw_key active; /* the least unhandled event or message */
    mw_key limit; /* where the run ends: its bound, or a stop or an error that may yet roll back */
    bool interrupted;
    double second_time; /* in a combination: the time of the second least `active` */
    /* Only in a leg: */
    bool pausing;    /* an end is wanted, once every worker has got as far as the others */
    bool goes_on;    /* the worker does not wait, so its frontier will be out of date */
    mw_key frontier; /* the latest key handled */
} mw_gvt_report;

/* Workers stop posting here until every message that was posted is in its inbox. */
typedef struct mw_barrier {
    atomic_uint arrived;
    atomic_bool drained;
} mw_barrier;

typedef struct mw_gvt {
    /* Twice the rounds completed, plus 1 while one is open. */
    _Alignas(MW_CACHE_LINE) atomic_uint_fast64_t round_state;
    /* The last round's outcome, stable until every worker has reported in the next. */
    mw_key value, frontier;
    bool final, interrupted, pausing, goes_on;
    /* On another cache line, since waiting workers spin on the one above. */
    _Alignas(MW_CACHE_LINE) atomic_uint missing;
    mw_barrier halt;    /* of a synchronous round */
    mw_barrier last;    /* at the end of a phase */
    mw_key limit;       /* of the outcome: the least of any report */
    double second_time; /* of the outcome: how far the worker at GVT may be behind the rest */
    bool shared;
    uint32_t workers; /* that take part in the phase */
    mw_gvt_report *reports;
} mw_gvt;

/* Before a phase, while no worker is running. */
void mw_gvt_reset(mw_gvt *gvt);
/* Opens a round if `round_state`, which must be even, is still the current one. */
bool mw_gvt_open(mw_gvt *gvt, uint64_t round_state);
/* These two return whether the call drained the barrier, or closed the round. */
bool mw_gvt_arrive(const mw_gvt *gvt, mw_barrier *barrier);
bool mw_gvt_submit(mw_gvt *gvt, uint32_t worker, const mw_gvt_report *report);
/* Once no report is missing: their combination, and the end of the round. */
mw_gvt_report mw_gvt_gather(const mw_gvt *gvt);
void mw_gvt_close(mw_gvt *gvt, const mw_gvt_report *least);

#endif
