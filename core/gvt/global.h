/* Global virtual time among ranks. Whichever thread holds the gateway takes it a step further.
 *
 * The asynchronous round is that of Mattern, "Efficient Algorithms for Distributed Snapshots and
 * Global Virtual Time Approximation", with all-reduces in place of his ring. When its own round
 * opens, a rank sends what was posted before and changes colour. The workers' reports cover what
 * they post later, and the gateway covers what it has delivered since the round opened. All-reduces
 * repeat until no packet of the old colour is in flight, and the last one's minimum is GVT.
 *
 * A barrier is drained by all-reduces that repeat, once all workers have arrived, until no packet
 * at all is in flight. The synchronous round drains one, and then needs a single all-reduce for the
 * minimum. */
#ifndef MW_CORE_GVT_GLOBAL_H
#define MW_CORE_GVT_GLOBAL_H

#include "all_reduce.h"
#include "core/transport/gateway.h"
#include "gvt.h"

typedef struct mw_global {
    mw_gvt *gvt;
    mw_gateway *gateway;
    bool sync;
    bool has_rounds;      /* the phase is a run, and its last round is still to close */
    bool cut;             /* the colour has changed for the open round */
    bool stale;           /* the last value rested on a message, so another round must follow */
    mw_barrier *draining; /* what the all-reduce under way is for; NULL for a minimum */
    mw_all_reduce reduce;
} mw_global;

/* Sends what the workers have posted and takes the steps that need no waiting. Sets `news` if the
 * workers must be woken. Returns the reason for failing, or NULL. */
const char *mw_global_advance(mw_global *global, bool *news);

#endif
