/* Fetches the blobs and timers that the default queue's next events will need. It is called only
 * after an event that has either, so a model without such events pays nothing. */
#ifndef MW_CORE_WORKER_PREFETCH_FLAGGED_H
#define MW_CORE_WORKER_PREFETCH_FLAGGED_H

#include "core/lp/world.h"
#include "core/support/payload.h"
#include "queues/default.h"

/* How many events ahead each stage works. */
enum { MW_BLOB_LEAD = 2, MW_TIMER_LEAD = 1 };

MW_INLINE void mw_prefetch_flagged(const mw_world *world, const mw_default *queue) {
    if (queue->end - queue->next <= MW_BLOB_LEAD) return;
    const mw_event *event = queue->next[MW_BLOB_LEAD].event;
    if (event->flags & MW_HAS_BLOB) {
        __builtin_prefetch(event->payload.blob, 1);
        __builtin_prefetch((char *)event->payload.blob + MW_CACHE_LINE);
    }
    const mw_lp_extras *extras = mw_world_lp(world, event->target)->extras;
    if (!extras) return;
    __builtin_prefetch(extras, 1);
    event = queue->next[MW_TIMER_LEAD].event;
    const mw_lp *lp = mw_world_lp(world, event->target);
    if (!lp->extras) return;
    if (event->flags & MW_IS_TIMER) mw_timers_prefetch(&lp->extras->timers, event->key.sequence);
    mw_timers_prefetch(&lp->extras->timers, (uint32_t)lp->core.sent);
}

#endif
