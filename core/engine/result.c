/* How a phase ended, and the result. Runs on the controlling thread. */
#include "worker.h"

#include <stdio.h>

static const mw_hold *earliest_hold(const mw_sim *sim) {
    const mw_hold *earliest = NULL;
    for (uint32_t i = 0; i < sim->config.threads; i++)
        for (const mw_hold *hold = sim->workers[i]->holds; hold; hold = hold->next)
            if (!earliest || mw_key_less(&hold->limit, &earliest->limit)) earliest = hold;
    return earliest;
}

static void conclude_run(mw_sim *sim, const mw_hold *stop) {
    int64_t pending = 0;
    double last_time = 0;
    for (uint32_t i = 0; i < sim->config.threads; i++) {
        const mw_worker *worker = sim->workers[i];
        pending += (int64_t)worker->queue->count - worker->cancelled_timers;
        last_time = fmax(last_time, worker->last_time);
    }
    if (sim->workers[0]->interrupted) {
        sim->reason = MW_INTERRUPTED;
        sim->time = fmax(sim->time, last_time);
    } else if (stop) {
        sim->reason = MW_STOPPED;
        sim->time = stop->limit.time;
    } else {
        sim->reason = pending ? MW_END_TIME : MW_DRAINED;
        sim->time = pending ? sim->bound.time : last_time;
    }
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const mw_summary *)a)->name, ((const mw_summary *)b)->name);
}

static bool summarise(mw_sim *sim) {
    mw_tallies totals = {0};
    bool room = true;
    for (uint32_t i = 0; i < sim->config.threads; i++)
        room = room && mw_tallies_merge(&totals, &sim->workers[i]->tallies) &&
               mw_tallies_merge(&totals, &sim->workers[i]->probe_tallies);
    room = room && MW_RESERVE(sim->summaries, totals.count + 1);
    sim->summaries.count = 0;
    for (size_t i = 0; room && i < totals.count; i++)
        if (totals.at[i])
            mw_tally_summarise(totals.at[i], &sim->metric_names.list.at[i],
                               &sim->summaries.at[sim->summaries.count++]);
    mw_tallies_release(&totals);
    if (room) qsort(sim->summaries.at, sim->summaries.count, sizeof(mw_summary), by_name);
    return room;
}

static void conclude_finish(mw_sim *sim) {
    sim->digest = 0;
    for (uint32_t i = 0; i < sim->config.threads; i++) sim->digest += sim->workers[i]->digest;
    if (!summarise(sim)) mw_sim_set_error(sim, "out of memory");
    for (size_t i = 1; i < sim->summaries.count; i++) {
        if (by_name(&sim->summaries.at[i - 1], &sim->summaries.at[i])) continue;
        char message[256];
        (void)snprintf(message, sizeof message,
                       "the metric '%s' is used as more than one of count, observe and level",
                       sim->summaries.at[i].name);
        mw_sim_set_error(sim, message);
    }
}

void mw_sim_conclude(mw_sim *sim) {
    if (!sim->error && sim->phase != MW_PHASE_IDLE) {
        const mw_hold *hold = earliest_hold(sim);
        bool failed = hold && hold->failed;
        mw_key end = failed ? hold->limit : mw_key_after_all();
        mw_merger_advance(&sim->merger, &end);
        if (failed)
            mw_sim_set_error(sim, hold->message);
        else if (sim->phase == MW_PHASE_RUN)
            conclude_run(sim, hold);
        else if (sim->phase == MW_PHASE_FINISH)
            conclude_finish(sim);
    }
    mw_merger_cut(&sim->merger);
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
    total->comparisons += part->comparisons;
    if (part->gvt_rounds > total->gvt_rounds) total->gvt_rounds = part->gvt_rounds;
}

void mw_sim_result(mw_sim *sim, mw_result *result) {
    *result = (mw_result){.time = sim->time,
                          .reason = sim->reason,
                          .digest = sim->digest,
                          .metric_count = sim->summaries.count};
    pthread_mutex_lock(&sim->lock);
    for (uint32_t i = 0; i < sim->config.threads; i++) {
        const mw_progress *progress = &sim->workers[i]->published;
        add_stats(&result->stats, &progress->stats);
        if (sim->launched) result->time = fmax(result->time, progress->watermark.time);
    }
    pthread_mutex_unlock(&sim->lock);
    result->events = result->stats.processed - result->stats.rolled_back;
}

mw_status mw_sim_metric(const mw_sim *sim, size_t index, mw_summary *summary) {
    if (index >= sim->summaries.count) return MW_INVALID;
    *summary = sim->summaries.at[index];
    return MW_OK;
}
