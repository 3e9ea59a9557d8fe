/* What a Time Warp worker does between bursts of events: messages, GVT, throttling and waiting.
 * Only the worker's thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_POLL_H
#define MW_CORE_ENGINE_TIMEWARP_POLL_H

#include "state.h"

typedef enum mw_poll_outcome {
    MW_PROCEED,      /* there is credit, and an event before the horizon */
    MW_COAST,        /* LPs must be restored first */
    MW_CHECK_MEMORY, /* the memory must be checked first; any credit stands */
    MW_OVER          /* GVT is final, or the simulation is aborted */
} mw_poll_outcome;

void mw_poll_start(mw_timewarp *self);
/* No LP may be waiting to be restored. */
mw_poll_outcome mw_poll(mw_timewarp *self);

#endif
