/* An LP's pending timers. A cancelled timer leaves this set, and its event is skipped when due.
 * Only the worker that is running the LP touches them. */
#ifndef MW_CORE_LP_TIMERS_H
#define MW_CORE_LP_TIMERS_H

#include "queues/event.h"

typedef struct mw_timer {
    uint64_t handle; /* the LP's count of sends, with this one; 0 in an empty slot */
    double time;
    uint64_t origin;
} mw_timer;

/* Open addressing on the sequence, which both a handle and an event's key give. It never shrinks,
 * so a rollback can put a timer back without allocating. */
typedef struct mw_timers {
    mw_timer *slots;
    uint32_t count, capacity;
} mw_timers;

/* Call before adding another set's timers in the order of their slots, which would crowd the start
 * of a smaller table. */
bool mw_timers_reserve(mw_timers *timers, uint32_t count);
bool mw_timers_add(mw_timers *timers, const mw_timer *timer);
/* Each moves the timer to `removed`, or returns false if it is not pending. */
bool mw_timers_remove(mw_timers *timers, uint64_t handle, mw_timer *removed);
bool mw_timers_fire(mw_timers *timers, const mw_key *key, mw_timer *removed);

/* Where the search for a sequence starts. */
static inline uint32_t mw_timers_home(const mw_timers *timers, uint32_t sequence) {
    return (uint32_t)((uint64_t)(sequence * 0x9e3779b9U) * timers->capacity >> 32);
}

static inline void mw_timers_prefetch(const mw_timers *timers, uint32_t sequence) {
    if (timers->slots) __builtin_prefetch(&timers->slots[mw_timers_home(timers, sequence)], 1);
}

#endif
