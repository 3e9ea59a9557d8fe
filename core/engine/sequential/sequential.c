/* The sequential engine: each event is final as it is handled, and no state is saved. */
#include "core/graph/traffic.h"
#include "core/worker/memory_limit.h"
#include "core/worker/messages.h"
#include "core/worker/pending.h"
#include "core/worker/step.h"

enum { COLLECT_EVERY = 4096 };

typedef struct sequential {
    mw_worker worker;
    mw_key frontier; /* the latest key handled */
} sequential;

static mw_stage next_checking_memory;

static mw_key *frontier(mw_worker *worker) {
    return &((sequential *)worker)->frontier;
}

/* The least key that an event of the same time and depth could have. */
static mw_key wave_of(const mw_key *key) {
    return (mw_key){key->time, key->origin & MW_ZERO_DELAY ? key->origin : 0, 0, 0};
}

MW_OUTLINE static void release_event(mw_worker *worker) {
    worker->memory.payloads -= (int64_t)mw_event_blob_size(&worker->own);
    mw_event_release(NULL, &worker->own);
    worker->own.flags = 0;
}

static mw_step conclude(mw_worker *worker) {
    if (worker->pending.queue->failed) mw_out_of_memory(worker);
    if (worker->status.interrupted) {
        mw_worker_limit(worker);
        mw_key least = mw_pending_minimum(worker);
        worker->status.interrupted = mw_key_less(&least, &worker->stops.limit);
    }
    worker->status.last_time = worker->context.now;
    return mw_worker_done(worker);
}

static mw_step poll(mw_worker *worker) {
    atomic_store(&worker->messages.inbox->must_poll, false);
    if (mw_is_aborted(worker->common)) return mw_worker_done(worker);
    mw_key watermark = wave_of(&worker->own.key);
    mw_worker_publish(worker, &watermark);
    if (atomic_load(&worker->common->interrupt) && !worker->status.interrupted) {
        /* The events up to the latest key handled make a committed point, whatever the queue. */
        if (mw_key_less(frontier(worker), &worker->own.key)) *frontier(worker) = worker->own.key;
        mw_key end = mw_key_after(frontier(worker));
        mw_key_lower(&worker->stops.limit, &end);
        worker->status.interrupted = true;
    }
    mw_step step = mw_memory_check(worker, worker->context.now);
    if (worker->memory.pressure && worker->stage != mw_worker_done)
        worker->stage = next_checking_memory;
    return step;
}

/* `own` holds the event. `possible` has the flags that it may have. */
MW_INLINE mw_step handle(mw_worker *worker, unsigned possible) {
    const mw_event *event = &worker->own;
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    mw_core_advance(&lp->core, lp->tip.key.time, event->key.time);
    lp->tip.key.time = event->key.time;
    mw_timer timer;
    if (MW_UNLIKELY(event->flags & possible & MW_IS_TIMER) &&
        !mw_pending_fire(worker, lp, &event->key, &timer))
        return MW_AGAIN;
    worker->stats.processed++;
    mw_step_focus(worker, event, lp, &lp->core);
    return mw_step_show(worker, event, &lp->core, possible);
}

/* Moves the next event before the limit to `own`. */
MW_INLINE bool take(mw_worker *worker, bool inlined) {
    if (MW_UNLIKELY(worker->own.flags & MW_HAS_BLOB)) release_event(worker);
    const mw_event *event = mw_pending_peek(worker, inlined);
    if (MW_UNLIKELY(!event || !mw_key_less(&event->key, &worker->stops.limit)))
        return !inlined && mw_pending_pop_before(worker, &worker->stops.limit, &worker->own);
    worker->own = *event;
    mw_pending_pop(worker, event, inlined);
    return true;
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    if (MW_UNLIKELY(mw_must_poll(worker))) return poll(worker);
    return MW_LIKELY(take(worker, true)) ? handle(worker, MW_ANY_FLAGS) : conclude(worker);
}

MW_INLINE bool is_next(mw_worker *worker, const mw_event *event) {
    return event && event->key.time < worker->stops.limit.time && !mw_must_poll(worker);
}

MW_INLINE void take_usual(mw_worker *worker, const mw_event *event) {
    mw_default *queue = mw_pending_default(worker);
    worker->own = *event;
    mw_default_pop_usual(queue);
    mw_prefetch_ahead(&worker->world, queue);
}

/* For an event with flags, or after one. Values that lie inside it as bytes need no call either. */
MW_OUTLINE static mw_step next_flagged(mw_worker *worker, const mw_event *event) {
    if ((event->flags | worker->own.flags) & ~MW_HAS_BYTES) return next_unusual(worker);
    take_usual(worker, event);
    return handle(worker, MW_HAS_BYTES);
}

/* The usual event needs no call, and so no registers saved. */
static mw_step next_default(mw_worker *worker) {
    const mw_event *event = mw_default_peek_usual(mw_pending_default(worker));
    if (MW_UNLIKELY(!is_next(worker, event))) return next_unusual(worker);
    if (MW_UNLIKELY(event->flags | worker->own.flags)) return next_flagged(worker, event);
    take_usual(worker, event);
    return handle(worker, 0);
}

static mw_step next_general(mw_worker *worker) {
    if (mw_must_poll(worker)) return poll(worker);
    if (!take(worker, false)) return conclude(worker);
    const mw_event *event = &worker->own;
    mw_queue *queue = worker->pending.queue;
    if (mw_key_less(frontier(worker), &event->key)) *frontier(worker) = event->key;
    if (queue->type->collect && worker->stats.processed % COLLECT_EVERY == 0 && !queue->failed) {
        mw_key wave = wave_of(&event->key);
        queue->type->collect(queue, &wave);
    }
    mw_step step = handle(worker, MW_ANY_FLAGS);
    if (step == MW_EVENT && worker->common->config.traffic)
        mw_traffic_add(worker->common->config.traffic, event->key.sender, event->target);
    return step;
}

static bool is_plain(const mw_worker *worker) {
    return worker->pending.is_default && !worker->common->config.traffic;
}

/* The other two stages check the memory only when they are asked to poll. */
static mw_step next_checking_memory(mw_worker *worker) {
    if (MW_LIKELY(worker->memory.countdown--))
        return is_plain(worker) ? next_default(worker) : next_general(worker);
    return mw_memory_check(worker, worker->context.now);
}

static mw_step start(mw_worker *worker) {
    worker->stage = is_plain(worker) ? next_default : next_general;
    if (worker->common->config.memory_limit) worker->stage = next_checking_memory;
    worker->memory.countdown = 0;
    worker->mode = MW_DIRECT;
    worker->status.interrupted = false;
    worker->own.key = *frontier(worker) = mw_key_before_all();
    worker->context.now = worker->status.last_time;
    return MW_AGAIN;
}

static bool is_wanted(const mw_config *config) {
    return !config->timewarp && config->threads == 1 && !config->network;
}

static const char *refusal(const mw_config *config) {
    if (config->window > 0 || config->checkpoint_period || config->gvt_period || config->chaos ||
        config->sync_gvt || config->cancel_range)
        return "window, checkpoint_period, gvt_period, sync_gvt, cancel_range and chaos need Time "
               "Warp";
    return NULL;
}

const mw_engine mw_sequential_engine = {
    .worker_size = sizeof(sequential),
    .is_wanted = is_wanted,
    .refusal = refusal,
    .start = start,
};
