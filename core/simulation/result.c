#include "result.h"

#include "core/worker/cluster.h"
#include "metric_results.h"

#include <float.h>

void mw_outcome_merge(mw_outcome *outcome, const mw_outcome *other) {
    outcome->pending += other->pending;
    outcome->last_time = fmax(outcome->last_time, other->last_time);
    outcome->digest += other->digest;
    if (!other->ending || (outcome->ending && !mw_key_less(&other->limit, &outcome->limit))) return;
    outcome->ending = other->ending;
    outcome->limit = other->limit;
    outcome->message = other->message;
}

mw_outcome mw_outcome_survey(const mw_sim *sim) {
    mw_outcome outcome = {0};
    for (uint32_t i = 0; i < sim->common.config.threads; i++) {
        const mw_worker *worker = sim->common.workers[i];
        if (!worker->pending.queue) continue;
        mw_outcome own = {.pending = (int64_t)worker->pending.queue->count -
                                     worker->pending.cancelled_timers,
                          .last_time = worker->status.last_time,
                          .digest = worker->status.digest};
        mw_outcome_merge(&outcome, &own);
        for (const mw_stop_limit *stop = worker->stops.list; stop; stop = stop->next) {
            mw_outcome ended = {.ending = stop->failed ? MW_ENDED_BY_ERROR : MW_ENDED_BY_STOP,
                                .limit = stop->key,
                                .message = stop->failed ? stop->message : NULL};
            mw_outcome_merge(&outcome, &ended);
        }
    }
    return outcome;
}

bool mw_outcome_tallies(const mw_sim *sim, mw_tallies *totals) {
    for (uint32_t i = 0; i < sim->common.config.threads; i++)
        if (!mw_tallies_merge(totals, &sim->common.workers[i]->measurements.tallies) ||
            !mw_tallies_merge(totals, &sim->common.workers[i]->measurements.probe_tallies))
            return false;
    return true;
}

static void conclude_run(mw_sim *sim, const mw_outcome *outcome) {
    if (sim->common.workers[0]->status.interrupted) {
        sim->reason = MW_INTERRUPTED;
        sim->common.time = fmax(sim->common.time, outcome->last_time);
    } else if (outcome->ending == MW_ENDED_BY_STOP) {
        sim->reason = MW_STOPPED;
        sim->common.time = outcome->limit.time;
    } else {
        /* After a run without end, what is left waits for an infinite time. */
        bool endless = sim->common.bound.time >= DBL_MAX;
        sim->reason = outcome->pending && !endless ? MW_END_TIME : MW_DRAINED;
        if (!endless && (outcome->pending || atomic_load(&sim->common.reaches_bound)))
            sim->common.time = sim->common.bound.time;
        else
            sim->common.time = outcome->last_time;
    }
}

static void conclude_finish(mw_sim *sim, const mw_outcome *outcome, const mw_tallies *others) {
    sim->digest = outcome->digest;
    if (!sim->sums_only) mw_sim_summarise(sim, others);
}

void mw_sim_conclude(mw_sim *sim, const mw_outcome *outcome, mw_tallies *totals) {
    if (!sim->common.error && sim->common.phase != MW_PHASE_IDLE) {
        sim->pending = (uint64_t)outcome->pending;
        /* What lies beyond the end of a leg that overshot has not happened, errors included. */
        bool overshot = sim->common.workers[0]->status.overshot;
        mw_key end = overshot ? sim->common.gvt.value : mw_key_after_all();
        bool failed = outcome->ending == MW_ENDED_BY_ERROR && !mw_key_less(&end, &outcome->limit);
        if (failed) end = outcome->limit;
        mw_merger_advance(&sim->merger, &end);
        if (failed)
            mw_set_error(&sim->common, outcome->message);
        else if (overshot)
            sim->reason = MW_INTERRUPTED;
        else if (sim->common.phase == MW_PHASE_RUN)
            conclude_run(sim, outcome);
        else if (sim->common.phase == MW_PHASE_FINISH)
            conclude_finish(sim, outcome, totals);
    }
    mw_merger_cut(&sim->merger);
    mw_tallies_release(totals);
}

static void add_stats(mw_stats *total, const mw_stats *part) {
    total->processed += part->processed;
    total->rolled_back += part->rolled_back;
    total->rollbacks += part->rollbacks;
    total->anti_messages += part->anti_messages;
    total->checkpoints += part->checkpoints;
    total->coasted += part->coasted;
    total->sent += part->sent;
    total->sent_remote += part->sent_remote;
    total->packets += part->packets;
    total->comparisons += part->comparisons;
    total->migrations += part->migrations;
    total->lock_wait += part->lock_wait;
    if (part->counted_memory > total->counted_memory) total->counted_memory = part->counted_memory;
    if (part->gvt_rounds > total->gvt_rounds) total->gvt_rounds = part->gvt_rounds;
}

void mw_progress_merge(mw_progress *progress, const mw_progress *other) {
    mw_key_lower(&progress->watermark, &other->watermark);
    add_stats(&progress->stats, &other->stats);
}

static mw_progress published_progress(const mw_sim *sim) {
    mw_progress progress = {.watermark = mw_key_after_all()};
    for (uint32_t i = 0; i < sim->common.config.threads; i++)
        mw_progress_merge(&progress, &sim->common.workers[i]->status.published);
    if (sim->common.cluster)
        progress.stats.packets = atomic_load(&sim->common.cluster->gateway.packets);
    return progress;
}

mw_progress mw_sim_collect(mw_sim *sim, mw_lines *lines) {
    pthread_mutex_lock(&sim->common.lock);
    mw_lines_move(lines, &sim->common.lines);
    mw_progress progress = published_progress(sim);
    pthread_cond_broadcast(&sim->common.changed);
    pthread_mutex_unlock(&sim->common.lock);
    return progress;
}

void mw_sim_merge(mw_sim *sim, mw_lines *lines, const mw_key *watermark) {
    if (!mw_merger_add(&sim->merger, lines)) mw_abort(&sim->common, "out of memory");
    mw_merger_advance(&sim->merger, watermark);
}

void mw_sim_result(mw_sim *sim, mw_result *result) {
    pthread_mutex_lock(&sim->common.lock);
    mw_progress progress = published_progress(sim);
    pthread_mutex_unlock(&sim->common.lock);
    for (size_t i = 0; sim->common.cluster && i < 2; i++)
        add_stats(&progress.stats, &sim->tree.children[i].progress.stats);
    /* During a run, one worker may have told of undoing what another has yet to tell of doing. */
    if (progress.stats.rolled_back > progress.stats.processed)
        progress.stats.rolled_back = progress.stats.processed;
    *result = (mw_result){
        .time = sim->launched ? fmax(sim->common.time, progress.watermark.time) : sim->common.time,
        .reason = sim->reason,
        .events = sim->earlier_events + progress.stats.processed - progress.stats.rolled_back,
        .digest = sim->digest,
        .metric_count = sim->metrics.count,
        .stats = progress.stats,
        .pending = sim->pending};
}
