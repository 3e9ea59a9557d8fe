/* Global virtual time among the threads of a process, without a barrier, after Fujimoto and
 * Hybinette, "Computing Global Virtual Time in Shared-Memory Multiprocessors".
 *
 * Any worker may open a round. A worker that sees it open empties its inbox and reports the least
 * of its queue and of what it has posted since it last saw no round open. A message posted before
 * the round is therefore counted by its receiver, and one posted during it by its sender. GVT is a
 * whole key, so it advances among simultaneous events too. */
#ifndef MW_CORE_GVT_GVT_H
#define MW_CORE_GVT_GVT_H

#include "core/support/vector.h"
#include "queues/event.h"

#include <stdatomic.h>

typedef struct mw_gvt_report {
    _Alignas(MW_CACHE_LINE) mw_key active; /* the least unhandled event or message */
    mw_key limit; /* where the run ends: its bound, or a stop or an error that may yet roll back */
    bool interrupted;
} mw_gvt_report;

typedef struct mw_gvt {
    /* Twice the rounds completed, plus 1 while one is open. */
    _Alignas(MW_CACHE_LINE) atomic_uint_fast64_t turn;
    atomic_uint missing;
    /* The last round's outcome, stable until every worker has reported in the next. */
    mw_key value;
    bool final, interrupted;
    uint32_t workers;
    mw_gvt_report *reports;
} mw_gvt;

/* Before a run, while no worker is running. */
void mw_gvt_reset(mw_gvt *gvt);
/* Opens a round if `turn`, which must be even, is still the turn. */
bool mw_gvt_open(mw_gvt *gvt, uint64_t turn);
/* Returns whether this was the last report, which closes the round. */
bool mw_gvt_submit(mw_gvt *gvt, uint32_t worker, const mw_gvt_report *report);

#endif
