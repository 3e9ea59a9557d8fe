#include "conservative.h"

#include "core/support/clamp.h"
#include "core/worker/in_order.h"
#include "core/worker/memory_limit.h"
#include "core/worker/sampler.h"
#include "rounds.h"

/* A burst should take about so many nanoseconds. */
enum { BURST_TIME = 30000, MOST_BURST = 1024 };
enum { EVENTS_A_LOAD_SAMPLE = 32 }; /* as under Time Warp */

static mw_step conclude(mw_worker *worker) {
    if (worker->pending.queue->failed) mw_out_of_memory(worker);
    worker->status.last_time = worker->context.now;
    if (worker->common->gvt.workers > 1 || worker->common->cluster)
        worker->stats.sent += worker->stats.processed - worker->sampler.first;
    return mw_worker_done(worker);
}

/* The burst goes on in the next window. */
static mw_step end_window(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    int64_t credit = worker->sampler.began ? 0 : worker->credit;
    worker->sampler.began = self->burst_began = 0;
    if (!mw_windows_round(worker, false)) return conclude(worker);
    worker->credit = credit;
    return MW_AGAIN;
}

static uint64_t load_samples(uint64_t events) {
    return (events + EVENTS_A_LOAD_SAMPLE - 1) / EVENTS_A_LOAD_SAMPLE;
}

/* Bursts differ in length, so that the samples do not fall in step with the model's cycle. */
static mw_step begin_burst(mw_worker *worker, int64_t now) {
    mw_windows *self = mw_windows_of(worker);
    uint64_t counted = load_samples(worker->sampler.processed);
    const mw_sample *sample = mw_sample_end(worker, now);
    if (sample)
        worker->common->load[sample->id - 1] +=
            (uint32_t)(load_samples(worker->stats.processed) - counted);
    if (sample && sample->nanoseconds > BURST_TIME) self->burst -= self->burst / 8;
    self->burst_began = now;
    uint32_t extra = (uint32_t)(mw_random_bits(&self->chaos.random) % self->burst);
    worker->credit = mw_chaos_count(&self->chaos, self->burst / 2 + extra + 1, 8);
    mw_memory_use *memory = &worker->memory;
    if (worker->common->config.memory_limit || memory->pressure) {
        memory->due = true;
        if (worker->credit > memory->interval) worker->credit = memory->interval;
    }
    return memory->due ? mw_memory_check(worker, worker->context.now) : MW_AGAIN;
}

/* Between two bursts lies one event that is timed. */
static mw_step poll(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    int64_t now = mw_nanoseconds();
    if (worker->sampler.began) return begin_burst(worker, now);
    /* A burst that a round broke was not timed, so the length then grows only slowly. */
    double factor = !self->burst_began ? 1.02 : now - self->burst_began < BURST_TIME ? 1.25 : 0.8;
    self->burst = mw_clamp(self->burst * factor + 0.5, 1, MOST_BURST);
    if (worker->stats.processed != worker->sampler.first) mw_watch_deadline(worker->common, now);
    if (mw_must_poll(worker) ||
        mw_chaos_flag(&self->chaos, now - self->opened > MW_ROUND_PERIOD, 8)) {
        if (!mw_windows_round(worker, true)) return conclude(worker);
        now = mw_nanoseconds();
    }
    worker->credit = 1;
    mw_sample_begin(worker, now);
    return MW_AGAIN;
}

MW_INLINE mw_step next(mw_worker *worker, bool inlined) {
    if (MW_UNLIKELY(worker->credit <= 0 || mw_must_poll(worker))) return poll(worker);
    worker->credit--;
    return inlined ? mw_in_order_default(worker, end_window)
                   : mw_in_order_general(worker, end_window);
}

static mw_step next_general(mw_worker *worker) {
    return next(worker, false);
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    return next(worker, true);
}

MW_OUTLINE static mw_step next_flagged(mw_worker *worker, const mw_event *event) {
    if ((event->flags | worker->own.flags) & ~MW_HAS_BYTES) return next_unusual(worker);
    worker->credit--;
    return mw_in_order_show(worker, event, MW_HAS_BYTES);
}

/* The usual event needs no call. */
static mw_step next_default(mw_worker *worker) {
    const mw_event *event = worker->credit > 0 ? mw_in_order_usual(worker) : NULL;
    if (MW_UNLIKELY(!event)) return next_unusual(worker);
    if (MW_UNLIKELY(event->flags | worker->own.flags)) return next_flagged(worker, event);
    worker->credit--;
    return mw_in_order_show(worker, event, 0);
}

static mw_step start(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    mw_in_order_start(worker);
    worker->stage = worker->pending.is_default ? next_default : next_general;
    worker->memory.due = true;
    self->straggler = mw_key_after_all();
    self->gvt = self->end = (mw_key){.time = worker->common->time};
    self->opened = mw_nanoseconds();
    self->paused = 0;
    self->must_end = self->has_reported = false;
    return end_window(worker);
}

static const char *refusal(const mw_config *config) {
    if (config->window > 0 || config->checkpoint_period || config->gvt_period || config->sync_gvt ||
        config->cancel_range)
        return "window, checkpoint_period, gvt_period, sync_gvt and cancel_range need Time Warp";
    return config->traffic ? "only the sequential engine counts traffic" : NULL;
}

static bool build(mw_common *common) {
    common->engine_state = mw_cache_lines(common->config.threads, sizeof(mw_windows));
    if (!common->engine_state) return false;
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_windows *self = mw_windows_of(common->workers[i]);
        self->burst = 4;
        mw_chaos_start(&self->chaos, common->config.chaos, i);
    }
    return mw_load_create(common) && mw_samplers_create(common);
}

static void release(mw_common *common) {
    free(common->engine_state);
}

const mw_engine mw_conservative_engine = {
    .name = "conservative",
    .runs_legs = true,
    .worker_size = sizeof(mw_worker),
    .refusal = refusal,
    .build = build,
    .release = release,
    .start = start,
};
