/* Time Warp under the schedulers with pools: the engine's own rollback, commit and GVT, with
 * another loop and other hooks. */
#ifndef MW_CORE_SCHEDULER_POOLED_H
#define MW_CORE_SCHEDULER_POOLED_H

#include "core/worker/engine.h"

extern const mw_engine mw_pooled_timewarp_engine;

#endif
