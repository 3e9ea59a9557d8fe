/* What a Time Warp worker does between bursts of events: messages, GVT, throttling and waiting. */
#ifndef MW_CORE_ENGINE_POLL_H
#define MW_CORE_ENGINE_POLL_H

#include "core/worker/worker.h"

typedef enum mw_poll_outcome {
    MW_PROCEED, /* there is credit, and an event before the horizon */
    MW_COAST,   /* LPs must be restored first */
    MW_MEASURE, /* the meter must be read first; any credit stands */
    MW_OVER     /* GVT is final, or the simulation is aborted */
} mw_poll_outcome;

void mw_poll_start(mw_worker *worker);
/* No LP may be waiting to be restored. */
mw_poll_outcome mw_poll(mw_worker *worker);

#endif
