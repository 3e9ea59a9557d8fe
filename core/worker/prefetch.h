/* Fetches what the default queue's sorted events will need, in stages: an event, then its LP, then
 * the state that the LP points to. */
#ifndef MW_CORE_WORKER_PREFETCH_H
#define MW_CORE_WORKER_PREFETCH_H

#include "core/lp/world.h"
#include "queues/default.h"

/* How many events ahead each stage works. */
enum { MW_EVENT_LEAD = 16, MW_LP_LEAD = 8, MW_STATE_LEAD = 3 };

MW_INLINE void mw_prefetch_lp(const mw_world *world, const mw_sort_item *item) {
    const char *lp = (const char *)mw_world_lp(world, item->event->target);
    __builtin_prefetch(lp, 1);
    __builtin_prefetch(lp + world->stride - 1, 1);
    if (world->stride > (size_t)2 * MW_CACHE_LINE) __builtin_prefetch(lp + MW_CACHE_LINE, 1);
}

MW_INLINE void mw_prefetch_state(const mw_world *world, const mw_sort_item *item) {
    mw_lp *lp = mw_world_lp(world, item->event->target);
    const void *inner = mw_world_state(world, lp);
    const char *state = inner;
    if (world->groups.at[lp->group].own_state) memcpy(&state, inner, sizeof state);
    for (size_t line = 0; line < 3; line++) __builtin_prefetch(state + line * MW_CACHE_LINE, 1);
}

/* After each pop. */
MW_INLINE void mw_prefetch_ahead(const mw_world *world, const mw_default *queue) {
    const mw_sort_item *next = queue->next;
    ptrdiff_t remaining = queue->end - next;
    if (!world->cold || remaining <= MW_STATE_LEAD) return;
    if (remaining > MW_EVENT_LEAD) __builtin_prefetch(next[MW_EVENT_LEAD].event);
    if (remaining > MW_LP_LEAD) mw_prefetch_lp(world, &next[MW_LP_LEAD]);
    if (world->own_states || !world->all_inline) mw_prefetch_state(world, &next[MW_STATE_LEAD]);
}

/* For the events at the front of a new bucket, which no pop has looked ahead to. */
static inline void mw_prefetch_first(const mw_world *world, const mw_default *queue) {
    for (ptrdiff_t i = 0; world->cold && i <= MW_LP_LEAD && i < queue->end - queue->next; i++)
        mw_prefetch_lp(world, &queue->next[i]);
}

#endif
