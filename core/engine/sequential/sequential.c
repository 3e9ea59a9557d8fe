/* The sequential engine: each event is final as it is handled, and no state is saved. */
#include "core/worker/in_order.h"
#include "core/worker/memory_limit.h"

static mw_stage next_checking_memory, choose_stage;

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
    mw_key watermark = mw_wave_of(&worker->own.key);
    mw_worker_publish(worker, &watermark);
    if (atomic_load(&worker->common->interrupt) && !worker->status.interrupted) {
        /* The events up to the latest key handled make a committed point, whatever the queue. */
        mw_key frontier = mw_in_order_frontier(worker), end = mw_key_after(&frontier);
        mw_key_lower(&worker->stops.limit, &end);
        worker->status.interrupted = true;
    }
    if (worker->stage != next_checking_memory) worker->stage = choose_stage;
    return mw_memory_check(worker, worker->context.now);
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    return MW_UNLIKELY(mw_must_poll(worker)) ? poll(worker) : mw_in_order_default(worker, conclude);
}

/* For an event with flags, or after one. Values that lie inside it as bytes need no call either. */
MW_OUTLINE static mw_step next_flagged(mw_worker *worker, const mw_event *event) {
    if ((event->flags | worker->own.flags) & ~MW_HAS_BYTES) return next_unusual(worker);
    return mw_in_order_show(worker, event, MW_HAS_BYTES);
}

/* The usual event needs no call, and so no registers saved. */
static mw_step next_default(mw_worker *worker) {
    const mw_event *event = mw_in_order_usual(worker);
    if (MW_UNLIKELY(!event)) return next_unusual(worker);
    if (MW_UNLIKELY(event->flags | worker->own.flags)) return next_flagged(worker, event);
    return mw_in_order_show(worker, event, 0);
}

static mw_step next_general(mw_worker *worker) {
    return mw_must_poll(worker) ? poll(worker) : mw_in_order_general(worker, conclude);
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

static mw_step choose_stage(mw_worker *worker) {
    worker->stage = is_plain(worker) ? next_default : next_general;
    if (worker->common->config.memory_limit || worker->memory.pressure)
        worker->stage = next_checking_memory;
    return MW_AGAIN;
}

static mw_step start(mw_worker *worker) {
    worker->memory.countdown = 0;
    mw_in_order_start(worker);
    return choose_stage(worker);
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
    .name = "sequential",
    .worker_size = sizeof(mw_worker),
    .is_wanted = is_wanted,
    .refusal = refusal,
    .start = start,
};
