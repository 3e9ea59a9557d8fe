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

static void publish(mw_worker *worker) {
    atomic_store(&worker->messages.inbox->must_poll, false);
    mw_worker_publish(worker, &mw_windows_of(worker)->gvt);
    worker->memory.due = true;
}

/* False after an abort. */
static bool await(mw_worker *worker, condition *holds) {
    for (;;) {
        if (mw_must_poll(worker)) publish(worker);
        if (mw_is_aborted(worker->common)) return false;
        if (holds(worker)) return true;
        mw_worker_wait(worker, has_news, &(awaited){worker, holds});
    }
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

/* Whether the worker may work on while a round closes. Not without a lookahead: such a leg needs
 * no snapshot only because no worker gets ahead. Nor on ranks, which stop to deliver. */
static bool may_overlap(const mw_worker *worker) {
    const mw_common *common = worker->common;
    return common->plan.lookahead > 0 && common->gvt.workers > 1 && !common->cluster &&
           !mw_windows_of(worker)->paused;
}

/* Among threads a message is in its inbox before its sender reports, so the sender's report covers
 * it. Between ranks, messages are delivered first. False after an abort. */
static bool report(mw_worker *worker, mw_key *next) {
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
    receive(worker);
    mw_worker_limit(worker);
    mw_key_lower(&worker->stops.limit, &self->straggler);
    *next = mw_pending_minimum(worker);
    self->has_reported = true;
    self->goes_on = may_overlap(worker) && mw_key_less(next, &self->end) &&
                    mw_key_less(next, &worker->stops.limit);
    mw_gvt_report own = {.active = *next,
                         .limit = worker->stops.limit,
                         .interrupted = self->must_end,
                         .second_time = INFINITY,
                         .pausing =
                             atomic_load(&common->overdue) || atomic_load(&common->interrupt),
                         .goes_on = self->goes_on,
                         .frontier = mw_in_order_frontier(worker)};
    mw_key_lower(&own.active, &outbox->least);
    outbox->least = mw_key_after_all();
    /* A report made after a fault could let others commit too much. */
    if (mw_is_aborted(common)) return false;
    if (mw_gvt_submit(gvt, worker->number, &own)) mw_wake_workers(common);
    return true;
}

/* Follows the pace of GVT, by at most a factor of two a round. */
static void adapt_width(mw_windows *self, double progress) {
    int64_t now = mw_nanoseconds();
    double wanted = progress * MOST_AHEAD / (double)(now - self->opened + 1);
    self->opened = now;
    self->width = fmax(self->width / 2, fmin(wanted, 2 * fmax(self->width, progress)));
}

/* The end of a span of time from `from`, which holds at least that key's wave. */
static mw_key end_of_span(const mw_key *from, double span) {
    mw_key end = {.time = from->time + span};
    mw_key next_wave = {from->time, MW_ZERO_DELAY + mw_key_depth(from) + 1, 0, 0};
    mw_key_raise(&end, &next_wave);
    return end;
}

static mw_key end_of_window(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_common *common = worker->common;
    if (common->gvt.workers == 1 && !common->cluster) return mw_key_after_all();
    double width = mw_chaos_flag(&self->chaos, false, 2) ? INFINITY : self->width;
    self->span = fmin(common->plan.lookahead, width);
    return end_of_span(&self->gvt, self->span);
}

/* A leg ends where every event before some key has been handled, and no other. */
static mw_key end_of_pause(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_common *common = worker->common;
    bool is_long = ++self->paused > (self->chaos.on ? 2 : LONGEST_PAUSE);
    if (common->gvt.goes_on) return self->gvt; /* the frontier is not yet known */
    self->must_end =
        (is_long && common->plan.can_go_back) || mw_key_less(&common->gvt.frontier, &self->gvt);
    return self->must_end ? self->gvt : mw_key_after(&common->gvt.frontier);
}

/* Waits for the round to close, and opens the next window. False if the leg is over. */
static bool take_outcome(mw_worker *worker) {
    mw_windows *self = mw_windows_of(worker);
    const mw_gvt *gvt = &worker->common->gvt;
    if (!await(worker, is_closed)) return false;
    worker->stats.gvt_rounds++;
    self->has_reported = false;
    mw_chaos_delay(&self->chaos);
    receive(worker);
    double progress = gvt->value.time - self->gvt.time;
    self->gvt = gvt->value;
    if (gvt->final) {
        worker->status.interrupted = gvt->interrupted;
        worker->status.overshot = !mw_key_less(&gvt->frontier, &gvt->value);
        return false;
    }
    if (mw_key_less(&gvt->value, &gvt->limit)) adapt_width(self, progress);
    self->end = gvt->pausing ? end_of_pause(worker) : end_of_window(worker);
    mw_key_lower(&self->end, &gvt->limit);
    return true;
}

/* Has the worker handle what it may of the window; with overlap, half a span from `from`. */
static bool go_on(mw_worker *worker, const mw_key *from) {
    mw_windows *self = mw_windows_of(worker);
    mw_key half = may_overlap(worker) ? end_of_span(from, self->span / 2) : self->end;
    mw_key_lower(&worker->stops.limit, &half);
    mw_key_lower(&worker->stops.limit, &self->end);
    mw_key_lower(&worker->stops.limit, &self->straggler);
    return true;
}

bool mw_windows_round(mw_worker *worker, bool has_work) {
    mw_windows *self = mw_windows_of(worker);
    if (mw_must_poll(worker)) publish(worker);
    if (self->has_reported) {
        if (has_work && !is_closed(worker) && !mw_is_aborted(worker->common)) return true;
        if (!take_outcome(worker)) return false;
    }
    mw_key next;
    if (!report(worker, &next)) return false;
    if (self->goes_on) return go_on(worker, &next);
    return take_outcome(worker) && go_on(worker, &self->gvt);
}
