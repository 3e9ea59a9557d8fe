/* The sequential engine: each event is final as it is handled, and no state is saved. */
#include "core/partition/partition.h"
#include "core/worker/worker.h"

enum { COLLECT_EVERY = 4096 };

static mw_stage next_metered;

/* The least key that an event of the same time and depth could have. */
static mw_key wave_of(const mw_key *key) {
    return (mw_key){key->time, key->origin & MW_ZERO_DELAY ? key->origin : 0, 0, 0};
}

MW_OUTLINE static void release_event(mw_worker *worker) {
    worker->meter.payloads -= (int64_t)mw_event_blob_size(&worker->own);
    mw_event_release(NULL, &worker->own);
    worker->own.flags = 0;
}

static mw_step conclude(mw_worker *worker) {
    if (worker->queue->failed) mw_out_of_memory(worker);
    if (worker->interrupted) {
        mw_worker_limit(worker);
        mw_key least = mw_worker_minimum(worker);
        worker->interrupted = mw_key_less(&least, &worker->limit);
    }
    worker->last_time = worker->context.now;
    return mw_worker_done(worker);
}

static mw_step attend(mw_worker *worker) {
    atomic_store(&worker->inbox->poked, false);
    if (mw_sim_aborted(worker->sim)) return mw_worker_done(worker);
    mw_key watermark = wave_of(&worker->own.key);
    mw_worker_publish(worker, &watermark);
    if (atomic_load(&worker->sim->interrupt) && !worker->interrupted) {
        /* The events up to the latest key handled make a committed point, whatever the queue. */
        if (mw_key_less(&worker->frontier, &worker->own.key)) worker->frontier = worker->own.key;
        mw_key end = mw_key_after(&worker->frontier);
        mw_key_lower(&worker->limit, &end);
        worker->interrupted = true;
    }
    mw_step step = mw_meter_read(worker);
    if (worker->meter.pressure && worker->stage != mw_worker_done) worker->stage = next_metered;
    return step;
}

/* `own` holds the event. With `plain` the caller knows that it has no flags. */
MW_INLINE mw_step handle(mw_worker *worker, bool plain) {
    const mw_event *event = &worker->own;
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    mw_core_advance(&lp->core, lp->tip.key.time, event->key.time);
    lp->tip.key.time = event->key.time;
    mw_timer timer;
    if (!plain && MW_UNLIKELY(event->flags & MW_IS_TIMER) &&
        !mw_worker_fire(worker, lp, &event->key, &timer))
        return MW_AGAIN;
    worker->stats.processed++;
    mw_worker_focus(worker, event, lp, &lp->core);
    return mw_worker_show(worker, event, &lp->core, plain);
}

/* Moves the next event before the limit to `own`. */
MW_INLINE bool take(mw_worker *worker, bool inlined) {
    if (MW_UNLIKELY(worker->own.flags & MW_HAS_BLOB)) release_event(worker);
    const mw_event *event = mw_worker_peek(worker, inlined);
    if (MW_UNLIKELY(!event || !mw_key_less(&event->key, &worker->limit)))
        return !inlined && mw_worker_dig(worker, &worker->limit, &worker->own);
    worker->own = *event;
    mw_worker_pop(worker, event, inlined);
    return true;
}

static bool is_poked(const mw_worker *worker) {
    return atomic_load_explicit(&worker->inbox->poked, memory_order_relaxed);
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    if (MW_UNLIKELY(is_poked(worker))) return attend(worker);
    return MW_LIKELY(take(worker, true)) ? handle(worker, false) : conclude(worker);
}

/* The usual event needs no call, and so no registers saved. */
static mw_step next_default(mw_worker *worker) {
    mw_default *queue = (mw_default *)worker->queue;
    const mw_event *event = mw_default_peek_usual(queue);
    if (MW_UNLIKELY(!event || !(event->key.time < worker->limit.time) ||
                    (event->flags | worker->own.flags) || is_poked(worker)))
        return next_unusual(worker);
    worker->own = *event;
    mw_default_pop_usual(queue);
    mw_prefetch_ahead(&worker->world, queue);
    return handle(worker, true);
}

static mw_step next_general(mw_worker *worker) {
    if (is_poked(worker)) return attend(worker);
    if (!take(worker, false)) return conclude(worker);
    const mw_event *event = &worker->own;
    mw_queue *queue = worker->queue;
    if (mw_key_less(&worker->frontier, &event->key)) worker->frontier = event->key;
    if (queue->type->collect && worker->stats.processed % COLLECT_EVERY == 0 && !queue->failed) {
        mw_key wave = wave_of(&event->key);
        queue->type->collect(queue, &wave);
    }
    mw_step step = handle(worker, false);
    if (step == MW_EVENT && worker->sim->config.traffic)
        mw_traffic_add(worker->sim->config.traffic, event->key.sender, event->target);
    return step;
}

static bool is_plain(const mw_worker *worker) {
    return worker->default_queue && !worker->sim->config.traffic;
}

/* The other two stages read the meter only when they are poked. */
static mw_step next_metered(mw_worker *worker) {
    if (MW_LIKELY(worker->meter.countdown--))
        return is_plain(worker) ? next_default(worker) : next_general(worker);
    return mw_meter_read(worker);
}

mw_step mw_start_sequential(mw_worker *worker) {
    worker->stage = is_plain(worker) ? next_default : next_general;
    if (worker->sim->config.memory_limit) worker->stage = next_metered;
    worker->meter.countdown = 0;
    worker->mode = MW_DIRECT;
    worker->interrupted = false;
    worker->own.key = worker->frontier = mw_key_before_all();
    worker->context.now = worker->last_time;
    return MW_AGAIN;
}
