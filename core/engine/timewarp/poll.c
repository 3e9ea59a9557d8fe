#include "poll.h"

#include "core/worker/cluster.h"
#include "core/support/clock.h"
#include "rollback.h"
#include "core/scheduler/pool_worker.h"
#include "throttle.h"

#include <sched.h>

enum { SHORTEST_STRETCH = 128, LONGEST_CRAWL = 64 };

static uint64_t roll_dice(mw_worker *worker, uint64_t sides) {
    return mw_random_bits(&worker->optimism.chaos) % sides;
}

/* Safe only just before a report, and for a key from GVT on: no later GVT can pass the key until
 * that report is in. */
static void rewind_record(mw_worker *worker, const mw_record *record, const mw_key *key) {
    if (mw_key_less(&record->event.key, key)) return;
    if (worker->sharer)
        mw_sharing_rewind(worker, record->event.target, key);
    else
        mw_rollback(worker, mw_world_lp(&worker->world, record->event.target), key);
}

/* Frees what speculation has made. The event at GVT stays done. */
static void cancel_back(void *worker, const mw_record *record) {
    mw_key key = mw_key_after(&((mw_worker *)worker)->optimism.gvt);
    rewind_record(worker, record, &key);
}

static void force_rollback(mw_worker *worker) {
    size_t count = mw_log_live(&worker->log);
    if (!count || roll_dice(worker, 2)) return;
    const mw_record *record = mw_log_record(&worker->log, roll_dice(worker, count));
    const mw_key *key = &record->event.key;
    if (!(mw_record_flags(record) & MW_UNDONE) && !mw_key_less(key, &worker->optimism.gvt))
        rewind_record(worker, record, key);
}

static void dawdle(mw_worker *worker) {
    uint64_t dice = roll_dice(worker, 2048);
    if (dice == 0) nanosleep(&(struct timespec){0, 100000}, NULL);
    if (dice == 1) sched_yield();
    if (dice > 64) return;
    for (int64_t end = mw_nanoseconds() + (int64_t)dice * 300; mw_nanoseconds() < end;) continue;
}

static void report(mw_worker *worker) {
    mw_sim *sim = worker->sim;
    mw_optimism *optimism = &worker->optimism;
    if (sim->config.chaos) force_rollback(worker);
    /* A long crawl means that the history is full of records that GVT is far from. */
    if (worker->meter.pressure == MW_OVER_LIMIT || optimism->crawled > LONGEST_CRAWL) {
        optimism->crawled = 0;
        mw_log_visit(&worker->log, cancel_back, worker);
    }
    mw_outbox_flush(&worker->outbox);
    mw_gvt_report report = {mw_worker_minimum(worker), worker->limit, atomic_load(&sim->interrupt)};
    /* A report that rests on a message must be followed by one that does not. */
    optimism->news = mw_key_less(&worker->outbox.least, &report.active);
    mw_key_lower(&report.active, &worker->outbox.least);
    /* So must one that rests on a ticket, which another thread may use up without a trace. */
    if (worker->sharer) optimism->news |= mw_key_less(&report.active, &report.limit);
    worker->outbox.least = mw_key_after_all();
    optimism->reported_turn = optimism->turn;
    optimism->reported_at = worker->stats.processed;
    /* A report made after a fault could let others commit too much. */
    if (!mw_sim_aborted(sim) && mw_gvt_submit(&sim->gvt, worker->number, &report)) mw_sim_wake(sim);
}

static void watch_memory(mw_worker *worker) {
    worker->meter.due |= worker->meter.pressure || worker->sim->config.memory_limit;
}

/* Takes up the outcome of a round that has closed. Returns whether it is the last. */
static bool adopt_gvt(mw_worker *worker) {
    mw_optimism *optimism = &worker->optimism;
    const mw_gvt *gvt = &worker->sim->gvt;
    optimism->rounds++;
    worker->stats.gvt_rounds++;
    optimism->gvt = gvt->value;
    worker->interrupted = gvt->interrupted;
    bool final = gvt->final;
    worker->log.span = mw_tuning_span(&optimism->tuning, optimism->periodic_lps);
    if (worker->meter.pressure || worker->log.weight > MW_MOST_LOG_BYTES / 2)
        mw_log_shed(&worker->log);
    watch_memory(worker);
    mw_commit(worker, false);
    return final;
}

static bool is_halted(const mw_optimism *optimism) {
    return optimism->turn % 2 && optimism->turn == optimism->halted_turn;
}

/* Stops for a synchronous round. Returns whether every message has been delivered. */
static bool halt(mw_worker *worker) {
    mw_gvt *gvt = &worker->sim->gvt;
    if (!is_halted(&worker->optimism)) {
        worker->optimism.halted_turn = worker->optimism.turn;
        if (mw_gvt_arrive(gvt, &gvt->halt)) mw_sim_wake(worker->sim);
    }
    return atomic_load(&gvt->halt.drained);
}

/* One pass over messages and GVT. Returns whether the run is over. */
static bool exchange(mw_worker *worker, bool wants_round) {
    mw_sim *sim = worker->sim;
    mw_optimism *optimism = &worker->optimism;
    if (sim->config.chaos) dawdle(worker);
    mw_outbox_flush(&worker->outbox);
    bool opened = wants_round && mw_gvt_open(&sim->gvt, optimism->rounds * 2);
    if (opened) mw_sim_wake(sim);
    if (sim->cluster) mw_cluster_pump(sim);
    optimism->turn = atomic_load(&sim->gvt.turn);
    if (worker->sharer) mw_sharing_heed_holds(worker);
    bool closed = optimism->turn / 2 != optimism->rounds;
    /* Between two synchronous rounds a worker must get a turn, however soon the second opens. */
    if (closed && sim->config.sync_gvt) optimism->turn -= optimism->turn % 2;
    bool must_report = optimism->turn % 2 && optimism->turn != optimism->reported_turn;
    /* What has been posted so far was posted before any round that still awaits this worker. */
    if (opened || !must_report) worker->outbox.least = mw_key_after_all();
    if (closed && adopt_gvt(worker)) return true;
    if (!must_report || !sim->config.sync_gvt || halt(worker)) {
        optimism->news |= mw_receive(worker);
        if (must_report) report(worker);
        if (must_report && sim->cluster) mw_cluster_pump(sim);
    }
    if (atomic_load_explicit(&worker->inbox->poked, memory_order_relaxed)) {
        atomic_store(&worker->inbox->poked, false);
        mw_worker_publish(worker, &optimism->gvt);
        optimism->news = worker->meter.due = true;
    }
    return mw_sim_aborted(sim);
}

static bool has_news(void *argument) {
    mw_worker *worker = argument;
    const mw_optimism *optimism = &worker->optimism;
    mw_gvt *gvt = &worker->sim->gvt;
    if (atomic_load(&worker->inbox->poked) || atomic_load(&gvt->turn) != optimism->turn)
        return true;
    if (is_halted(optimism) && optimism->turn != optimism->reported_turn)
        return atomic_load(&gvt->halt.drained);
    return atomic_load(&worker->inbox->newest);
}

static void end_burst(mw_worker *worker) {
    mw_optimism *optimism = &worker->optimism;
    uint64_t events = worker->stats.processed - optimism->burst_start;
    mw_log_seal(&worker->log, worker->sim->config.chaos ? 2 : SHORTEST_STRETCH);
    if (!events) return;
    optimism->ahead += (int64_t)events;
    watch_memory(worker);
    mw_tuning_update(&optimism->tuning, &worker->sim->config, &worker->stats, events,
                     mw_nanoseconds() - optimism->burst_clock);
    optimism->burst_start = worker->stats.processed;
}

void mw_poll_start(mw_worker *worker) {
    mw_optimism *optimism = &worker->optimism;
    optimism->gvt = (mw_key){.time = worker->sim->time};
    optimism->news = worker->meter.due = true;
    optimism->ahead = optimism->credit = 0;
    worker->interrupted = false;
}

mw_poll_outcome mw_poll(mw_worker *worker) {
    mw_optimism *optimism = &worker->optimism;
    end_burst(worker);
    bool wants_round =
        worker->stats.processed - optimism->reported_at >= optimism->tuning.gvt_period ||
        atomic_load_explicit(&worker->sim->interrupt, memory_order_relaxed);
    for (;;) {
        if (exchange(worker, wants_round)) return MW_OVER;
        if (mw_must_coast(worker)) return MW_COAST;
        mw_key next = mw_worker_minimum(worker);
        optimism->credit = is_halted(optimism) ? 0 : mw_throttle(worker, &next);
        if (worker->mode == MW_INERT) return MW_OVER;
        if (optimism->credit) break;
        if (worker->meter.due) return MW_MEASURE;
        /* An idle worker asks for a round if it is held back, or its last report is out of date. */
        wants_round = optimism->news || mw_key_less(&next, &worker->limit);
        if (worker->outbox.touched_count || (wants_round && optimism->turn % 2 == 0)) continue;
        if (worker->sharer && !is_halted(optimism) && !mw_key_less(&next, &optimism->horizon))
            mw_sharing_wait(worker, has_news);
        else
            mw_worker_wait(worker, has_news, worker);
    }
    optimism->news = true;
    optimism->burst_clock = mw_nanoseconds();
    return worker->meter.due ? MW_MEASURE : MW_PROCEED;
}
