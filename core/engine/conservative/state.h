/* What a worker keeps of its windows. It is looked at between bursts, never for an event, so it
 * lies in `engine_state` and leaves the worker's struct to Time Warp. During a phase only its
 * thread touches it. */
#ifndef MW_CORE_ENGINE_CONSERVATIVE_STATE_H
#define MW_CORE_ENGINE_CONSERVATIVE_STATE_H

#include "core/worker/chaos.h"
#include "core/worker/worker.h"

/* Wall times are in nanoseconds. */
typedef struct mw_windows {
    _Alignas(MW_CACHE_LINE) mw_key gvt;
    mw_key end;       /* of the window */
    double span;      /* of virtual time, for which that was opened */
    mw_key straggler; /* the earliest event that came after a later one had been handled */
    double width;     /* the most virtual time that a window may span */
    int64_t opened;   /* the wall time at which the last round closed */
    uint32_t paused;  /* rounds since an end was wanted */
    bool has_reported, goes_on; /* in a round that it has yet to see closed; and works meanwhile */
    bool must_end;              /* the next round is the last */

    uint32_t burst;      /* events between two looks at the clock */
    int64_t burst_began; /* 0 if the burst has been broken by a round */
    mw_chaos chaos;
} mw_windows;

static inline mw_windows *mw_windows_of(const mw_worker *worker) {
    return (mw_windows *)worker->common->engine_state + worker->number;
}

#endif
