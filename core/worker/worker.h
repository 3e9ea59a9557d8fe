/* One thread's share of a simulation. During a phase only that thread touches it. */
#ifndef MW_CORE_ENGINE_WORKER_H
#define MW_CORE_ENGINE_WORKER_H

#include "core/history/log.h"
#include "core/engine/timewarp/tuning.h"
#include "core/support/pop_before.h"
#include "core/support/hash.h"
#include "core/support/keys.h"
#include "memory_limit.h"
#include "prefetch.h"
#include "queues/default.h"
#include "common.h"

/* A worker hands over its output when it has this many bytes. */
enum { MW_OUTPUT_BATCH = 1 << 18 };

/* A stage that returns this has no step yet, and may have chosen another stage. */
enum { MW_AGAIN = -1 };
typedef mw_step mw_stage(mw_worker *worker);

/* What becomes of a handler's actions. */
typedef enum mw_mode {
    MW_DIRECT,  /* they are final: the sequential engine, and initialisation */
    MW_LOGGED,  /* they are noted in `record`, for commit or rollback */
    MW_MUTED,   /* they are in `record` already: coasting forward */
    MW_PROBING, /* they count only for this result: finishing */
    MW_INERT    /* they are refused: no step is under way, or memory has run out */
} mw_mode;

/* A stop or an error. The worker handles nothing from `limit` on, unless the hold is rolled back.
 */
typedef struct mw_hold {
    struct mw_hold *next;
    mw_key limit;
    bool failed;
    char message[];
} mw_hold;

typedef struct mw_retraction {
    mw_key key;
    uint32_t target;
} mw_retraction;

/* Restoring rolled-back LPs, which takes steps of the model's loop. */
typedef struct mw_coasting {
    MW_VECTOR(const mw_record *) goals; /* the earliest record that each rollback undid */
    size_t reached;
    const mw_record *goal;             /* the one being replayed to */
    MW_VECTOR(const mw_record *) path; /* what remains to replay, last first */
    MW_VECTOR(bool) answers;           /* what the event's cancellations returned, last first */
    mw_lp_core core;
} mw_coasting;

typedef struct mw_optimism {
    int64_t credit;  /* events until the next poll */
    uint64_t rounds; /* GVT rounds whose outcome has been adopted */
    uint64_t turn;   /* of GVT, as last seen */
    uint64_t halted_turn, reported_turn;
    uint64_t reported_at; /* `processed`, then */
    bool news;            /* something has happened that no report has covered */
    mw_key gvt, horizon;  /* nothing from the horizon on is processed */
    size_t sifted_live;   /* the fewest live records since an exact commit */
    uint32_t crawled;     /* events in a row that ran only because GVT had reached them */
    uint64_t sifted_at;   /* `rolled_back`, when a commit last dropped every undone record */
    int64_t ahead;        /* events processed between GVT and the next one */
    uint64_t burst_start; /* `processed`, and the time, when the burst began */
    int64_t burst_clock;
    int64_t patience;
    size_t periodic_lps;                  /* whose state is not saved at every event */
    MW_VECTOR(mw_retraction) retractions; /* the sends that one LP's rollback has undone */
    MW_VECTOR(mw_event) antis;            /* anti-messages for this worker's own LPs */
    mw_tuning tuning;
    mw_random chaos;
} mw_optimism;

struct mw_worker {
    mw_context context; /* first, so that the model's pointer is the worker's */
    mw_stage *stage;
    mw_mode mode;
    uint32_t number;
    uint32_t address; /* the owner, in `world`, of the LPs that `queue` takes events for */
    uint32_t block_first, block_count; /* consecutive ids that are known to be this worker's */
    const mw_event *event;             /* being handled */
    mw_lp *lp;
    mw_lp_core *core;
    mw_record *record;
    mw_queue *queue;
    bool default_queue;
    bool sole_default; /* and the engine is sequential, so that a send has one place to go */
    mw_inbox *inbox;
    mw_world world; /* a copy, to save the event path a load */
    mw_key limit;   /* the phase's bound or the earliest hold */
    mw_stats stats;
    _Alignas(MW_CACHE_LINE) mw_event own; /* the event, outside Time Warp; owns its blob */

    mw_sim *sim;
    mw_sharer *sharer; /* during a run phase with pools */
    mw_hold *holds;
    int64_t cancelled_timers; /* that are still in the queue */
    double last_time;         /* of a committed event */
    int32_t metric_limit;     /* above the number of every metric that this worker has asked for */
    mw_tallies tallies;
    mw_lines lines;
    uint64_t line_serial;
    mw_event_list passed; /* taken from the queue to get at another event */

    mw_key frontier; /* sequential: the latest key handled */
    bool interrupted;

    mw_outbox outbox;
    mw_log log;
    mw_optimism optimism;
    mw_coasting coasting;
    mw_meter meter;

    uint32_t cursor; /* the LP that initialisation or finishing has reached */
    mw_lp_core probe;
    MW_VECTOR(char) probe_state;
    mw_tallies probe_tallies;
    uint64_t digest;

    pthread_t thread;
    bool done;
    mw_progress published;
};

mw_worker *mw_worker_create(mw_sim *sim, uint32_t number);
void mw_worker_destroy(mw_worker *worker);

/* Aborts the simulation, and returns MW_NO_MEMORY. */
mw_status mw_out_of_memory(mw_worker *worker);
/* Hands over committed output and counts. No later output will be before `watermark`. */
void mw_worker_publish(mw_worker *worker, const mw_key *watermark);
/* Ends the worker's phase, and returns MW_DONE. */
mw_step mw_worker_done(mw_worker *worker);
/* Returns when `ready` holds, or perhaps sooner. */
void mw_worker_wait(mw_worker *worker, mw_ready *ready, void *argument);
/* Recomputes `limit` from the bound and the holds. */
void mw_worker_limit(mw_worker *worker);
/* A hold is from malloc, and releasing it frees it. */
void mw_hold_add(mw_worker *worker, mw_hold *hold);
void mw_hold_release(mw_worker *worker, mw_hold *hold);
/* Makes the shared holds the worker's own, once none can be rolled back. */
void mw_holds_adopt(mw_worker *worker);
void mw_holds_free(mw_hold *holds);
/* Moves `cursor` to the worker's next LP. False after the last. */
bool mw_worker_advance(mw_worker *worker);
/* The least key in the queue, or one after all. */
mw_key mw_worker_minimum(mw_worker *worker);
/* For a queue whose next event is not before `limit`: brings up one that is, if there is any, and
 * moves it to `event`. */
bool mw_worker_dig(mw_worker *worker, const mw_key *limit, mw_event *event);

/* The first stage of each phase. */
mw_stage mw_start_init, mw_start_sequential, mw_start_timewarp, mw_start_turns, mw_start_finish;
/* The stage of Time Warp with pools. */
mw_stage mw_next_in_turn;
/* Records and shows an event that has left the queue and is later than all that its LP has seen. */
mw_step mw_timewarp_process(mw_worker *worker, mw_lp *lp, const mw_event *event);

#define MW_UNANSWERED_SAVE "MW_SAVE was not answered with mw_save or mw_fail"

/* These two take over the event's blob. */
static inline void mw_worker_push(mw_worker *worker, const mw_event *event) {
    if (worker->default_queue) {
        mw_event *slot = mw_default_reserve((mw_default *)worker->queue, &event->key);
        if (MW_LIKELY(slot)) {
            *slot = *event;
            return;
        }
    } else if (!worker->queue->failed && worker->queue->type->push(worker->queue, event)) {
        return;
    }
    mw_event_release(NULL, event);
    mw_out_of_memory(worker);
}

static inline void mw_worker_post(mw_worker *worker, uint32_t receiver, const mw_event *event) {
    mw_event *slot = mw_outbox_reserve(&worker->outbox, receiver, &event->key);
    if (MW_LIKELY(slot)) {
        *slot = *event;
        return;
    }
    mw_event_release(NULL, event);
    mw_out_of_memory(worker);
}

/* Each engine is compiled twice: with the default queue inlined, and for any other. */
MW_INLINE const mw_event *mw_worker_peek(mw_worker *worker, bool inlined) {
    if (inlined) return mw_default_peek((mw_default *)worker->queue);
    return worker->queue->type->peek(worker->queue);
}

MW_INLINE void mw_worker_pop(mw_worker *worker, const mw_event *event, bool inlined) {
    if (!inlined) {
        worker->queue->type->pop(worker->queue);
        return;
    }
    mw_default *queue = (mw_default *)worker->queue;
    if (mw_default_is_fresh(queue, event)) mw_prefetch_first(&worker->world, queue);
    mw_default_pop(queue, event);
    mw_prefetch_ahead(&worker->world, queue);
}

/* Points the context at an LP. */
MW_INLINE void mw_worker_focus(mw_worker *worker, const mw_event *event, mw_lp *lp,
                               mw_lp_core *core) {
    worker->event = event;
    worker->lp = lp;
    worker->core = core;
    worker->context.id = (int32_t)event->target;
    worker->context.index = (int32_t)lp->index;
    worker->context.now = event->key.time;
    worker->context.group = (int32_t)lp->group;
    worker->context.state = mw_world_state(&worker->world, lp);
    worker->context.random = &core->random;
    worker->context.serial++;
}

/* The sequence must not wrap among the sends of one instant, so it skips ahead between two. */
MW_INLINE void mw_core_advance(mw_lp_core *core, double from, double to) {
    if (MW_LIKELY(!(core->sent & UINT32_C(1) << 31))) return;
    if (mw_time_bits(from) != mw_time_bits(to)) core->sent = (core->sent | UINT32_MAX) + 1;
}

/* Shows the event in focus to the model, and adds it to the LP's digest. With `numeric` the caller
 * knows that the payload is not bytes. */
MW_INLINE mw_step mw_worker_show(mw_worker *worker, const mw_event *event, mw_lp_core *core,
                                 bool numeric) {
    mw_context *context = &worker->context;
    uint64_t rest = worker->world.names.at[event->name].hash + event->size +
                    ((uint64_t)event->flags << 8) + mw_key_tail(&event->key) * 0x9e3779b97f4a7c15U;
    uint64_t digest =
        mw_hash_pair(core->digest ^ mw_time_bits(event->key.time), event->key.origin + rest);
    context->event = event->name;
    context->numbers = event->payload.numbers;
    context->count = (int32_t)(event->size / sizeof(double));
    if (!numeric && MW_UNLIKELY(event->flags & MW_HAS_BYTES)) {
        const mw_blob *blob = mw_event_blob(event);
        context->count = -1;
        context->bytes = blob ? blob->bytes : event->payload.bytes;
        context->size = blob ? blob->size : event->size;
        if (blob) digest = mw_hash_pair(digest, blob->hash);
    }
    for (size_t i = 0; i < 4 && i * sizeof(double) < event->size; i++)
        digest = mw_hash_pair(digest, mw_time_bits(event->payload.numbers[i]));
    core->digest = digest;
    return MW_EVENT;
}

/* Takes a due timer out of its LP's set; false if it was cancelled. */
static inline bool mw_worker_fire(mw_worker *worker, mw_lp *lp, const mw_key *key,
                                  mw_timer *timer) {
    if (mw_timers_fire(&lp->extras->timers, key, timer)) return true;
    worker->cancelled_timers--;
    return false;
}

/* An entry in the current record; NULL, with the simulation aborted, if memory ran out. */
static inline mw_entry *mw_worker_note(mw_worker *worker, mw_entry_type type, uint32_t subject) {
    mw_log *log = &worker->log;
    if (mw_log_make_room(log, sizeof(mw_entry)))
        return mw_log_note(log, worker->record, type, subject);
    mw_out_of_memory(worker);
    return NULL;
}

#endif
