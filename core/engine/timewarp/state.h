/* A worker of the Time Warp engine. Each part has a struct, whose comment names the file that looks
 * after it. During a phase only the worker's thread touches them. */
#ifndef MW_CORE_ENGINE_TIMEWARP_STATE_H
#define MW_CORE_ENGINE_TIMEWARP_STATE_H

#include "core/worker/chaos.h"
#include "core/worker/worker.h"
#include "throttle.h"
#include "tuning.h"

typedef struct mw_timewarp mw_timewarp;

/* All that depends on which thread may run an LP. None of it is called for an event in order. */
typedef struct mw_scheduler_hooks {
    bool shares_lps; /* other threads run the LPs of this worker's records */
    /* The stage that takes events and hands them to mw_timewarp_process. */
    mw_stage *loop;
    /* Takes over an anti-message for an LP of this worker. */
    void (*deliver_anti)(mw_timewarp *self, const mw_event *anti);
    /* Has an LP rolled back to `key`, now or by whichever thread next runs it. */
    void (*roll_back)(mw_timewarp *self, uint32_t id, const mw_key *key);
    /* A rollback has undone the record. Must set MW_UNDONE, once nothing needs the record. */
    void (*undone)(mw_timewarp *self, mw_record *record);
    /* With no event before the horizon: like mw_worker_wait, but also wakes for such an event. */
    void (*wait)(mw_timewarp *self, mw_ready *ready);
} mw_scheduler_hooks;

typedef struct mw_retraction {
    mw_key key;
    uint32_t target;
} mw_retraction;

/* cancel.h */
typedef struct mw_cancellations {
    MW_VECTOR(mw_retraction) retractions; /* the sends that one LP's rollback has undone */
    mw_event_list antis;                  /* anti-messages that this thread is about to apply */
} mw_cancellations;

/* coast.h: restoring rolled-back LPs, which takes steps of the model's loop. */
typedef struct mw_coasting {
    MW_VECTOR(const mw_record *) goals; /* the earliest record that each rollback undid */
    size_t reached;
    const mw_record *goal;             /* the one being replayed to */
    MW_VECTOR(const mw_record *) path; /* what remains to replay, last first */
    mw_lp_core core;
    int64_t began; /* when a large state began to be restored; 0 if none did */
} mw_coasting;

/* commit.h: as of the last commit that read every record. */
typedef struct mw_commits {
    size_t fewest_live; /* records, since then */
    uint64_t rolled_back;
} mw_commits;

/* poll.h. A round state is a value of `round_state` in gvt.h. */
typedef struct mw_polling {
    uint64_t seen, halted_in, reported_in; /* round states */
    uint64_t reported_at;                  /* the events processed, then */
    mw_key reported;                       /* as the least of its events */
    bool news;                             /* something has happened that no report has covered */
    uint64_t burst_start; /* the events processed, and the time, when the burst began */
    int64_t burst_clock;
    bool pausing, has_caught_up; /* the throttle has a pause; and every worker has reached it */
    uint32_t paused_rounds;
} mw_polling;

struct mw_timewarp {
    mw_worker worker;
    const mw_scheduler_hooks *scheduler;
    mw_key gvt; /* until the phase's first round closes, only a lower bound: the clock's time */
    mw_throttle throttle;
    mw_tuning tuning;
    mw_polling polling;
    mw_cancellations cancellations;
    mw_coasting coasting;
    mw_commits commits;
    mw_chaos chaos;
};

static inline mw_timewarp *mw_timewarp_of(mw_worker *worker) {
    return (mw_timewarp *)worker;
}

#endif
