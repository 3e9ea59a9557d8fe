/* One thread's share of a simulation, whichever engine it runs. During a phase only that thread
 * touches it. Each part has a struct, whose comment names the file that looks after it. */
#ifndef MW_CORE_WORKER_WORKER_H
#define MW_CORE_WORKER_WORKER_H

#include "common.h"
#include "core/history/log.h"
#include "core/support/pop_before.h"
#include "memory_use.h"
#include "stop_limits.h"

/* A worker hands over its output when it has this many bytes. */
enum { MW_OUTPUT_BATCH = 1 << 18 };

/* What becomes of a handler's actions. */
typedef enum mw_mode {
    MW_DIRECT,  /* they are final: the sequential engine, windows and initialisation */
    MW_LOGGED,  /* they are noted in the history, for commit or rollback */
    MW_MUTED,   /* they are in the history already: coasting forward */
    MW_PROBING, /* they count only for this result: finishing */
    MW_INERT    /* they are refused: no step is under way, or memory has run out */
} mw_mode;

/* step.h: what the model is working on. */
typedef struct mw_focus {
    const mw_event *event;
    mw_lp *lp;
    mw_lp_core *core;
} mw_focus;

/* pending.h: the events that wait for the worker's LPs. */
typedef struct mw_pending_set {
    mw_queue *queue;
    bool is_default;
    bool is_sole_default;     /* and there is no other worker, so a send has one place to go */
    int64_t cancelled_timers; /* that are still in the queue */
} mw_pending_set;

/* messages.h: events to and from other workers. */
typedef struct mw_messages {
    uint32_t address; /* the owner, in `world`, of the LPs that the queue takes events for */
    uint32_t block_first, block_count; /* consecutive ids that are known to be this worker's */
    mw_inbox *inbox;
    mw_outbox outbox;
    int64_t spin_time;     /* before a sleep */
    int64_t crowded_until; /* see wakeup.h */
    int64_t waited;        /* nanoseconds, in run phases */
    /* Of the events received: */
    double least_delay;
    mw_key earliest;
    uint64_t received;
} mw_messages;

/* actions.h: metrics and output. */
typedef struct mw_measurements {
    int32_t metric_limit; /* above the number of every metric that this worker has asked for */
    mw_tallies tallies;
    mw_tallies probe_tallies; /* of the latest finish phase */
    mw_lines lines;
    uint64_t line_serial;
} mw_measurements;

/* step.h: what the actions of a handler are noted in, or checked against. */
typedef struct mw_history {
    mw_record *record; /* of the event being handled */
    mw_log log;
    MW_VECTOR(bool) answers; /* muted: what the event's cancellations returned, last first */
    mw_streams streams;      /* muted or probing: the step's copies of named streams */
} mw_history;

/* init_finish.h: the walk over the worker's LPs. */
typedef struct mw_lp_walk {
    uint32_t id;
    mw_lp_core core;       /* a copy, for steps that must change nothing */
    MW_VECTOR(char) state; /* likewise */
} mw_lp_walk;

/* sampler.h */
typedef struct mw_sampler {
    mw_sample *latest;         /* a ring; NULL if the engine takes none */
    uint64_t count;            /* since the ring was emptied */
    int64_t began;             /* the step that is being timed; 0 if none is */
    uint64_t serial;           /* of the step before that */
    uint64_t first, processed; /* the events processed when the leg began, and at the last sample */
    float usual;               /* nanoseconds of a sample, smoothed */
} mw_sampler;

typedef struct mw_progress {
    mw_key watermark; /* no later output will be before it */
    mw_stats stats;
} mw_progress;

typedef struct mw_leg_start {
    uint64_t committed, rounds, received;
    int64_t waited;
} mw_leg_start;

/* worker.c and the engine: what the controlling thread reads. */
typedef struct mw_worker_status {
    mw_progress published; /* under the common lock; the rest is read once the thread has ended */
    double last_time;      /* of a committed event */
    mw_key frontier;       /* see in_order.h */
    uint64_t digest;
    bool interrupted, done;
    bool overshot; /* some worker has handled an event beyond the phase's last GVT, for good */
    int core;      /* on which its thread last ran, from 1; 0 if that is of no use */
    mw_leg_start before;
    uint64_t marked; /* the events committed, at the snapshot to which a leg can go back */
} mw_worker_status;

struct mw_worker {
    mw_context context; /* first, so that the model's pointer is the worker's */
    mw_stage *stage;
    mw_mode mode;
    uint32_t number;
    int64_t credit; /* events until an engine that counts them polls; any part may zero it */
    mw_common *common;
    mw_focus focus;
    mw_pending_set pending;
    mw_world world; /* a copy, to save the event path a load */
    mw_stops stops;
    mw_stats stats;
    /* The event, if no history holds it. It owns its blob until the next, or the phase's end. */
    _Alignas(MW_CACHE_LINE) mw_event own;
    mw_messages messages;
    mw_history history;
    mw_measurements measurements;
    mw_lp_walk walk;
    mw_worker_status status;
    mw_sampler sampler;
    mw_memory_use memory;
};

/* Of the size that the engine asks for. */
mw_worker *mw_worker_create(mw_common *common, uint32_t number);
void mw_worker_destroy(mw_worker *worker);

/* Aborts the simulation, and returns MW_NO_MEMORY. */
mw_status mw_out_of_memory(mw_worker *worker);
/* Hands over committed output and counts. No later output will be before `watermark`. */
void mw_worker_publish(mw_worker *worker, const mw_key *watermark);
/* Ends the worker's phase, and returns MW_DONE. */
mw_step mw_worker_done(mw_worker *worker);
/* Recomputes the limit from the phase's bound and the stops. */
void mw_worker_limit(mw_worker *worker);
/* Moves `id`, which starts at 0, to the worker's next LP. False after the last. */
bool mw_worker_next_lp(const mw_worker *worker, uint32_t *id);

#endif
