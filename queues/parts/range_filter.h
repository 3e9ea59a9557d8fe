/* One range cancellation in progress. A structure passes it every event that might be in the range,
 * and it reports and counts those that are. */
#ifndef MW_QUEUES_PARTS_RANGE_FILTER_H
#define MW_QUEUES_PARTS_RANGE_FILTER_H

#include "queues/queue.h"

typedef struct mw_range_filter {
    mw_range range;
    mw_event_visitor *removed;
    void *argument;
    size_t count;
} mw_range_filter;

/* True if the event is in the range; it has then been reported and the caller must remove it. */
static inline bool mw_filter_cancels(mw_range_filter *filter, const mw_event *event) {
    if (!mw_range_holds(&filter->range, event)) return false;
    filter->removed(filter->argument, event);
    filter->count++;
    return true;
}

#endif
