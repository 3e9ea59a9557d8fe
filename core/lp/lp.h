/* A logical process as the kernel sees it. Only the worker that is running an LP touches it. */
#ifndef MW_CORE_LP_LP_H
#define MW_CORE_LP_LP_H

#include "core/moonwarp.h"
#include "core/support/vector.h"
#include "queues/event.h"
#include "streams.h"
#include "timers.h"

/* ffi: begin */
/* Time Warp copies flat state up to this size at every event. */
enum { MW_MAX_COPIED_STATE = 256 };
/* ffi: end */

/* What every event changes, and rollback restores by copying. */
typedef struct mw_lp_core {
    mw_random random;
    uint64_t digest; /* of the events handled, in order */
    uint64_t sent;   /* the low half is the next send's sequence */
} mw_lp_core;

/* The end of the LP's history. */
typedef struct mw_lp_tip {
    mw_key key;               /* of the last event processed */
    struct mw_record *record; /* may have been freed, once `key` is before GVT */
    uint32_t base;            /* the log chunk of the last checkpoint */
    uint32_t unsaved_left;    /* events that it may process before the next checkpoint */
} mw_lp_tip;

typedef struct mw_level {
    int32_t metric;
    double value, since;
} mw_level;

/* What few LPs need, and rollback restores by undoing each change. */
typedef struct mw_lp_extras {
    mw_timers timers;
    MW_VECTOR(mw_level) levels;
    mw_streams streams;
} mw_lp_extras;

/* Flat state, if it is small, follows at the world's `state_offset`. An engine without history
 * keeps only the time of `tip`, and puts the state in place of the rest. */
typedef struct mw_lp {
    mw_lp_extras *extras;
    uint32_t group;
    uint32_t index;
    mw_lp_core core;
    mw_lp_tip tip;
} mw_lp;

/* The bytes of an mw_lp that are in use. */
static inline size_t mw_lp_size(bool with_history) {
    return with_history ? sizeof(mw_lp) : offsetof(mw_lp, tip.key.origin);
}

#endif
