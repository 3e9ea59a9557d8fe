/* Keys used as bounds. A bound is exclusive: it admits the keys less than it. */
#ifndef MW_CORE_SUPPORT_KEYS_H
#define MW_CORE_SUPPORT_KEYS_H

#include "queues/event.h"

#include <math.h>

static inline mw_key mw_key_before_all(void) {
    return (mw_key){-1, 0, 0, 0};
}

/* Admits every event up to and including `time`. */
static inline mw_key mw_key_after_time(double time) {
    return (mw_key){time, UINT64_MAX, UINT32_MAX, UINT32_MAX};
}

static inline mw_key mw_key_after_all(void) {
    return mw_key_after_time(INFINITY);
}

/* Admits `key` and nothing later. No event's sequence is UINT32_MAX. */
static inline mw_key mw_key_after(const mw_key *key) {
    return (mw_key){key->time, key->origin, key->sender, key->sequence + 1};
}

static inline void mw_key_lower(mw_key *key, const mw_key *other) {
    if (mw_key_less(other, key)) *key = *other;
}

static inline void mw_key_raise(mw_key *key, const mw_key *other) {
    if (mw_key_less(key, other)) *key = *other;
}

/* Also keeps the time of the second least key. */
static inline void mw_key_lower_two(mw_key *key, double *second_time, const mw_key *other) {
    *second_time = fmin(*second_time, fmax(key->time, other->time));
    mw_key_lower(key, other);
}

#endif
