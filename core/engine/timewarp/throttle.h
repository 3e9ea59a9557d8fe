/* How far a worker may run ahead of GVT, and how often it polls. Nothing here can change a result.
 *
 * Optimism is a budget of events, not a span of time, so that it suits any time scale. The budget
 * shrinks when work is rolled back, and grows when the worker waits without waste. Each worker has
 * its own. */
#ifndef MW_CORE_ENGINE_TIMEWARP_THROTTLE_H
#define MW_CORE_ENGINE_TIMEWARP_THROTTLE_H

#include "caution.h"
#include "core/worker/worker.h"

enum { MW_MOST_LOG_BYTES = 1 << 28 };

typedef struct mw_throttle {
    mw_key horizon; /* nothing from this key on is processed */
    mw_key pause;   /* nor from this one, at which a leg is to end; see poll.c */
    int64_t ahead;  /* events processed between GVT and the next one */
    uint32_t budget;
    uint32_t burst;      /* events between polls */
    uint32_t gvt_period; /* events between GVT rounds */
    uint32_t stalled;    /* events in a row that ran only because GVT had reached them */
    bool in_order;       /* only the earliest event may run, whatever the queue or the scheduler */
    bool held_back;      /* by the budget, since it was last adapted */
    size_t allowance;    /* bytes of history, beyond MW_MOST_LOG_BYTES */
    mw_caution caution;
} mw_throttle;

/* `event_cost` is in nanoseconds, here and below. */
void mw_throttle_start(mw_throttle *throttle, const mw_config *config, double event_cost);
/* Sets `burst` and `gvt_period` from the budget. */
void mw_throttle_pace(mw_throttle *throttle, const mw_config *config, double event_cost);
/* After how many events the budget should be adapted. */
uint64_t mw_throttle_epoch(const mw_throttle *throttle, const mw_config *config);
/* `waste` is the share of those events that was rolled back. */
void mw_throttle_adapt(mw_throttle *throttle, const mw_config *config, double waste);

/* Sets the horizon, and returns how many events before it may be processed now, up to `burst`. The
 * first has the key `next`. The event at GVT is never held back, so the run always advances. */
int64_t mw_throttle_admit(mw_throttle *throttle, const mw_worker *worker, const mw_key *gvt,
                          const mw_key *next, uint32_t burst);
/* Whether to roll back all that lies beyond GVT, to free its memory. */
bool mw_throttle_must_cancel_back(mw_throttle *throttle, const mw_worker *worker);

#endif
