/* Holds a Time Warp worker to its budget, its window and its memory. */
#ifndef MW_CORE_ENGINE_THROTTLE_H
#define MW_CORE_ENGINE_THROTTLE_H

#include "core/worker/worker.h"

enum { MW_MOST_LOG_BYTES = 1 << 28 };

/* Sets the horizon, and returns how many events before it may be processed now. The first has the
 * key `next`. The event at GVT is never held back, so the run always advances. */
int64_t mw_throttle(mw_worker *worker, const mw_key *next);

#endif
