#include "poll.h"

#include "coast.h"
#include "commit.h"
#include "core/support/clock.h"
#include "core/worker/cluster.h"
#include "core/worker/messages.h"
#include "core/worker/pending.h"
#include "rollback.h"

enum { SHORTEST_SEGMENT = 128 };
enum { LONGEST_PAUSE = MW_SECOND / 10 };
/* Under chaos, one round in so many takes each measure against a shortage of memory. */
enum { SHORTAGE_ODDS = 16 };

/* Rolls the record's LP back to `key`, unless that spares the record or lies before GVT. Safe only
 * just before a report: no later GVT can pass the key until that report is in. The key must be a
 * live record's, since events that an earlier phase committed may lie beyond `self->gvt`. */
static void roll_back_record(mw_timewarp *self, const mw_record *record, const mw_key *key) {
    if (mw_key_less(&record->event.key, key) || mw_key_less(key, &self->gvt)) return;
    self->scheduler->roll_back(self, record->event.target, key);
}

typedef struct speculation {
    mw_timewarp *self;
    mw_key first; /* of the worker's records after GVT */
} speculation;

static void find_first(void *argument, const mw_record *record) {
    speculation *made = argument;
    const mw_key *key = &record->event.key;
    if (mw_key_less(&made->self->gvt, key)) mw_key_lower(&made->first, key);
}

static void roll_back_to_first(void *argument, const mw_record *record) {
    speculation *made = argument;
    roll_back_record(made->self, record, &made->first);
}

/* Frees what speculation has made. The event at GVT stays done. */
static void cancel_back(mw_timewarp *self) {
    speculation made = {self, mw_key_after_all()};
    mw_log_visit(&self->worker.history.log, find_first, &made);
    mw_log_visit(&self->worker.history.log, roll_back_to_first, &made);
}

static void pause_after(mw_timewarp *self, const mw_key *key) {
    mw_key pause = mw_key_after(key);
    if (!self->polling.pausing) self->throttle.pause = pause;
    mw_key_raise(&self->throttle.pause, &pause);
    self->polling.pausing = true;
}

/* In a leg that is overdue, each worker stops where it is, and then goes as far as the foremost. So
 * the leg ends with nothing to roll back, unless that takes long. */
static void report_pause(mw_timewarp *self, mw_gvt_report *report) {
    const mw_worker *worker = &self->worker;
    report->pausing = true;
    report->frontier = mw_log_frontier(&worker->history.log);
    pause_after(self, &report->frontier);
    report->interrupted |=
        self->polling.has_caught_up || mw_nanoseconds() - worker->common->deadline > LONGEST_PAUSE;
}

/* In the first round that has a pausing report, some others may have been made too soon. */
static void adopt_pause(mw_timewarp *self, const mw_gvt *gvt) {
    self->polling.has_caught_up =
        self->polling.paused_rounds++ && mw_key_less(&gvt->frontier, &gvt->value);
    atomic_store(&self->worker.common->overdue, true);
    pause_after(self, &gvt->frontier);
}

static void report(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    mw_common *common = worker->common;
    mw_polling *polling = &self->polling;
    mw_outbox *outbox = &worker->messages.outbox;
    const mw_record *forced = mw_chaos_record(&self->chaos, &worker->history.log);
    if (forced) roll_back_record(self, forced, &forced->event.key);
    if (mw_throttle_must_cancel_back(&self->throttle, worker) ||
        mw_chaos_flag(&self->chaos, false, SHORTAGE_ODDS))
        cancel_back(self);
    mw_outbox_flush(outbox);
    mw_gvt_report report = {.active = mw_pending_minimum(worker),
                            .limit = worker->stops.limit,
                            .interrupted = atomic_load(&common->interrupt),
                            .second_time = INFINITY};
    if (atomic_load(&common->overdue)) report_pause(self, &report);
    /* If a sent message lowers this report, another must follow, or GVT could stay at its key. */
    polling->news = mw_key_less(&outbox->least, &report.active);
    mw_key_lower(&report.active, &outbox->least);
    /* Likewise if it counts work that another thread may take without telling this one. */
    if (self->scheduler->shares_lps) polling->news |= mw_key_less(&report.active, &report.limit);
    outbox->least = mw_key_after_all();
    polling->reported = report.active;
    polling->reported_in = polling->seen;
    polling->reported_at = worker->stats.processed;
    /* A report made after a fault could let others commit too much. */
    if (!mw_is_aborted(common) && mw_gvt_submit(&common->gvt, worker->number, &report))
        mw_wake_workers(common);
}

static void watch_memory(mw_worker *worker) {
    worker->memory.due |= worker->memory.pressure || worker->common->config.memory_limit;
}

/* Takes up the outcome of a round that has closed. Returns whether it is the last. */
static bool adopt_gvt(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    mw_log *log = &worker->history.log;
    const mw_gvt *gvt = &worker->common->gvt;
    worker->stats.gvt_rounds++;
    self->gvt = gvt->value;
    worker->status.interrupted = gvt->interrupted;
    bool final = gvt->final;
    if (gvt->pausing) adopt_pause(self, gvt);
    bool is_last = mw_key_equal(&self->polling.reported, &self->gvt);
    mw_caution_next_round(&self->throttle.caution, is_last ? gvt->second_time : self->gvt.time);
    log->span = mw_checkpoints_span(&self->tuning.checkpoints);
    self->throttle.allowance = mw_checkpoints_allowance(&self->tuning.checkpoints);
    if (worker->memory.pressure || mw_chaos_flag(&self->chaos, false, SHORTAGE_ODDS) ||
        log->blob_bytes > (MW_MOST_LOG_BYTES + self->throttle.allowance) / 2)
        mw_log_trim(log);
    watch_memory(worker);
    mw_commit(self, false);
    return final;
}

static bool is_halted(const mw_polling *polling) {
    return polling->seen % 2 && polling->seen == polling->halted_in;
}

/* Stops for a synchronous round. Returns whether every message has been delivered. */
static bool halt(mw_timewarp *self) {
    mw_common *common = self->worker.common;
    mw_gvt *gvt = &common->gvt;
    if (!is_halted(&self->polling)) {
        self->polling.halted_in = self->polling.seen;
        if (mw_gvt_arrive(gvt, &gvt->halt)) mw_wake_workers(common);
    }
    return atomic_load(&gvt->halt.drained);
}

/* One pass over messages and GVT. Returns whether the run is over. */
static bool exchange(mw_timewarp *self, bool wants_round) {
    mw_worker *worker = &self->worker;
    mw_common *common = worker->common;
    mw_polling *polling = &self->polling;
    mw_caution *caution = &self->throttle.caution;
    mw_chaos_delay(&self->chaos);
    if (worker->messages.outbox.least.time < caution->sent)
        caution->sent = worker->messages.outbox.least.time;
    mw_outbox_flush(&worker->messages.outbox);
    bool opened = wants_round && mw_gvt_open(&common->gvt, worker->stats.gvt_rounds * 2);
    if (opened) mw_wake_workers(common);
    if (common->cluster) mw_cluster_poll(common);
    polling->seen = atomic_load(&common->gvt.round_state);
    if (mw_stops_are_stale(&worker->stops)) mw_worker_limit(worker);
    bool closed = polling->seen / 2 != worker->stats.gvt_rounds;
    /* Between two synchronous rounds a worker must get to work, however soon the second opens. */
    if (closed && common->config.sync_gvt) polling->seen -= polling->seen % 2;
    bool must_report = polling->seen % 2 && polling->seen != polling->reported_in;
    /* What has been posted so far was posted before any round that still awaits this worker. */
    if (opened || !must_report) worker->messages.outbox.least = mw_key_after_all();
    if (closed && adopt_gvt(self)) return true;
    if (!must_report || !common->config.sync_gvt || halt(self)) {
        polling->news |= mw_receive(worker, mw_receive_anti);
        if (must_report) report(self);
        if (must_report && common->cluster) mw_cluster_poll(common);
    }
    if (mw_must_poll(worker)) {
        atomic_store(&worker->messages.inbox->must_poll, false);
        mw_worker_publish(worker, &self->gvt);
        polling->news = worker->memory.due = true;
    }
    return mw_is_aborted(common);
}

static bool has_news(void *argument) {
    mw_timewarp *self = argument;
    const mw_polling *polling = &self->polling;
    mw_inbox *inbox = self->worker.messages.inbox;
    mw_gvt *gvt = &self->worker.common->gvt;
    if (atomic_load(&inbox->must_poll) || atomic_load(&gvt->round_state) != polling->seen)
        return true;
    if (is_halted(polling) && polling->seen != polling->reported_in)
        return atomic_load(&gvt->halt.drained);
    return atomic_load(&inbox->newest);
}

static void end_burst(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    uint64_t events = worker->stats.processed - self->polling.burst_start;
    mw_log_seal(&worker->history.log, mw_chaos_count(&self->chaos, SHORTEST_SEGMENT, 3));
    if (!events) return;
    self->throttle.ahead += (int64_t)events;
    watch_memory(worker);
    mw_tuning_update(&self->tuning, &self->throttle, worker, events,
                     mw_nanoseconds() - self->polling.burst_clock);
    self->polling.burst_start = worker->stats.processed;
}

void mw_poll_start(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    self->gvt = (mw_key){.time = worker->common->time};
    self->polling.news = worker->memory.due = true;
    self->throttle.ahead = worker->credit = 0;
    self->throttle.pause = mw_key_after_all();
    self->polling.pausing = self->polling.has_caught_up = false;
    self->polling.paused_rounds = 0;
    self->throttle.caution.others = self->gvt.time;
    worker->status.interrupted = false;
}

static int64_t admit(mw_timewarp *self, const mw_key *next) {
    if (is_halted(&self->polling)) return 0;
    return mw_throttle_admit(&self->throttle, &self->worker, &self->gvt, next,
                             mw_chaos_count(&self->chaos, self->throttle.burst, 32));
}

mw_poll_outcome mw_poll(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    mw_polling *polling = &self->polling;
    mw_caution *caution = &self->throttle.caution;
    int64_t began = caution->patience > 0 ? mw_nanoseconds() : 0;
    end_burst(self);
    bool wants_round =
        worker->stats.processed - polling->reported_at >= self->throttle.gvt_period ||
        atomic_load_explicit(&worker->common->interrupt, memory_order_relaxed);
    for (;;) {
        if (exchange(self, wants_round)) return MW_OVER;
        if (mw_must_coast(self)) return MW_COAST;
        mw_key next = mw_pending_minimum(worker);
        worker->credit = admit(self, &next);
        if (worker->mode == MW_INERT) return MW_OVER;
        if (worker->credit) break;
        if (worker->memory.due) return MW_CHECK_MEMORY;
        /* An idle worker asks for a round if it is held back, or its last report is out of date. */
        wants_round = polling->news || mw_key_less(&next, &worker->stops.limit);
        if (worker->messages.outbox.touched_count || (wants_round && polling->seen % 2 == 0))
            continue;
        if (is_halted(polling) || mw_key_less(&next, &self->throttle.horizon))
            mw_worker_wait(worker, has_news, self);
        else
            self->scheduler->wait(self, has_news);
    }
    polling->news = true;
    polling->burst_clock = mw_nanoseconds();
    if (began) caution->patience -= polling->burst_clock - began;
    return worker->memory.due ? MW_CHECK_MEMORY : MW_PROCEED;
}
