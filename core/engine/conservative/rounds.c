#include "rounds.h"

#include "core/support/clock.h"
#include "core/worker/cluster.h"
#include "core/worker/in_order.h"

/* A window holds at most about so many nanoseconds of the slowest worker's events, which bounds
 * the output that waits and the time to end a leg. */
enum { MOST_AHEAD = 4 * MW_ROUND_PERIOD };
/* Rounds after which going back is likely to be quicker than letting the others catch up. */
enum { LONGEST_PAUSE = 500 };

typedef bool condition(const mw_worker *worker);

typedef struct awaited {
    mw_worker *worker;
    condition *holds;
} awaited;

static bool is_drained(const mw_worker *worker) {
    return atomic_load(&worker->common->gvt.halt.drained);
}

static bool is_closed(const mw_worker *worker) {
    return atomic_load(&worker->common->gvt.round_state) / 2 != worker->stats.gvt_rounds;
}

static bool has_news(void *argument) {
    const awaited *what = argument;
    return what->holds(what->worker) || mw_must_poll(what->worker);
}

/* False after an abort. */
static bool await(mw_worker *worker, condition *holds) {
    for (;;) {
        if (mw_must_poll(worker)) mw_windows_publish(worker);
        if (mw_is_aborted(worker->common)) return false;
        if (holds(worker)) return true;
        mw_worker_wait(worker, has_news, &(awaited){worker, holds});
    }
}

void mw_windows_publish(mw_worker *worker) {
    atomic_store(&worker->messages.inbox->must_poll, false);
    mw_worker_publish(worker, &mw_windows_of(worker)->gvt);
    worker->memory.due = true;
}

static void receive(mw_worker *worker) {
    mw_messages *messages = &worker->messages;
    messages->earliest = mw_key_after_all();
    uint64_t before = messages->received;
    if (!mw_receive(worker, NULL)) return;
    worker->stats.sent_remote += messages->received - before;
    mw_key frontier = mw_in_order_frontier(worker);
    if (mw_key_less(&messages->earliest, &frontier))
        mw_key_lower(&mw_windows_of(worker)->straggler, &messages->earliest);
}

/* Among threads a message is in its inbox before its sender reports, so the sender's report covers
 * it and one barrier is enough. Between ranks, messages are delivered first. */
static bool exchange(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    mw_common *common = worker->common;
    mw_gvt *gvt = &common->gvt;
    mw_outbox *outbox = &worker->messages.outbox;
    mw_outbox_flush(outbox);
    mw_chaos_delay(&self->chaos);
    uint64_t round_state = worker->stats.gvt_rounds * 2;
    if (atomic_load(&gvt->round_state) == round_state) mw_gvt_open(gvt, round_state);
    if (common->cluster) {
        mw_gvt_arrive(gvt, &gvt->halt);
        if (!await(worker, is_drained)) return false;
    }
    receive(worker); /* while the others still work, this costs nothing */
    mw_worker_limit(worker);
    mw_gvt_report report = {.active = mw_pending_minimum(worker),
                            .limit = worker->stops.limit,
                            .interrupted = self->must_end,
                            .second_time = INFINITY,
                            .pausing = atomic_load(&common->interrupt),
                            .frontier = mw_in_order_frontier(worker)};
    mw_key_lower(&report.active, &outbox->least);
    mw_key_lower(&report.limit, &self->straggler);
    outbox->least = mw_key_after_all();
    /* A report made after a fault could let others commit too much. */
    if (mw_is_aborted(common)) return false;
    if (mw_gvt_submit(gvt, worker->number, &report)) mw_wake_workers(common);
    if (!await(worker, is_closed)) return false;
    worker->stats.gvt_rounds++;
    mw_chaos_delay(&self->chaos);
    receive(worker);
    return true;
}

/* Follows the pace of GVT, by at most a factor of two a round. */
static void adapt_width(mw_windows *self, double progress) {
    int64_t now = mw_nanoseconds();
    double wanted = progress * MOST_AHEAD / (double)(now - self->opened + 1);
    self->opened = now;
    self->width = fmax(self->width / 2, fmin(wanted, 2 * fmax(self->width, progress)));
}

static mw_key end_of_window(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_common *common = worker->common;
    if (common->gvt.workers == 1 && !common->cluster) return mw_key_after_all();
    double width = mw_chaos_flag(&self->chaos, false, 2) ? INFINITY : self->width;
    mw_key end = {.time = self->gvt.time + fmin(common->plan.lookahead, width)};
    mw_key next_wave = {self->gvt.time, MW_ZERO_DELAY + mw_key_depth(&self->gvt) + 1, 0, 0};
    mw_key_raise(&end, &next_wave);
    return end;
}

/* A leg ends where every event before some key has been handled, and no other. */
static mw_key end_of_pause(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_common *common = worker->common;
    bool gives_up =
        common->plan.can_go_back && ++self->paused > (self->chaos.on ? 2 : LONGEST_PAUSE);
    self->must_end = gives_up || mw_key_less(&common->gvt.frontier, &self->gvt);
    return self->must_end ? self->gvt : mw_key_after(&common->gvt.frontier);
}

bool mw_windows_round(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_gvt *gvt = &worker->common->gvt;
    if (!exchange(worker)) return false;
    double progress = gvt->value.time - self->gvt.time;
    self->gvt = gvt->value;
    if (gvt->final) {
        worker->status.interrupted = gvt->interrupted;
        worker->status.overshot = !mw_key_less(&gvt->frontier, &gvt->value);
        return false;
    }
    adapt_width(self, progress);
    mw_key end = gvt->pausing ? end_of_pause(worker) : end_of_window(worker);
    mw_key_lower(&worker->stops.limit, &end);
    mw_key_lower(&worker->stops.limit, &gvt->limit);
    mw_key_lower(&worker->stops.limit, &self->straggler);
    return true;
}
