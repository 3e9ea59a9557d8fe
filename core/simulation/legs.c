#include "legs.h"

#include "core/worker/messages.h"
#include "core/worker/sampler.h"
#include "simulation.h"

static uint64_t committed(const mw_stats *stats) {
    return stats->processed - stats->rolled_back;
}

mw_status mw_sim_plan(mw_sim *sim, const mw_plan *plan) {
    mw_common *common = &sim->common;
    uint32_t threads = common->config.threads, workers = plan->workers ? plan->workers : threads;
    if (sim->launched || !common->engine->runs_legs || !common->world.lps ||
        (plan->timewarp && !common->engine->optimistic) || !(plan->lookahead >= 0) ||
        !(plan->seconds >= 0) || workers > threads || (common->cluster && workers < threads))
        return MW_INVALID;
    common->plan = *plan;
    for (uint32_t i = 0; i < threads; i++) {
        mw_worker *worker = common->workers[i];
        worker->pending.is_sole_default =
            worker->pending.is_default && workers == 1 && !common->cluster;
        worker->messages.least_delay = INFINITY;
        worker->messages.outbox.least = mw_key_after_all(); /* it may have sat legs out */
        worker->stats.gvt_rounds = common->workers[0]->stats.gvt_rounds;
        mw_sampler *sampler = &worker->sampler;
        sampler->count = 0;
        sampler->began = 0;
        sampler->first = sampler->processed = worker->stats.processed;
        worker->status.before = (mw_leg_start){committed(&worker->stats), worker->stats.gvt_rounds,
                                               worker->messages.received, worker->messages.waited};
    }
    return MW_OK;
}

/* The dearest sample is left out, since it may have been descheduled. */
static double mean_cost(const mw_sample *samples, size_t count) {
    double time = 0, events = 0;
    const mw_sample *dearest = samples;
    for (const mw_sample *sample = samples; sample != samples + count; sample++)
        if (sample->nanoseconds > dearest->nanoseconds) dearest = sample;
    for (const mw_sample *sample = samples; sample != samples + count; sample++) {
        if (sample == dearest && count > 1) continue;
        time += (double)sample->nanoseconds * sample->events;
        events += sample->events;
    }
    return events > 0 ? time / events : 0;
}

void mw_sim_leg(mw_sim *sim, uint32_t number, mw_leg *leg) {
    const mw_worker *worker = sim->common.workers[number];
    const mw_leg_start *before = &worker->status.before;
    size_t count =
        worker->sampler.count < MW_MOST_SAMPLES ? worker->sampler.count : MW_MOST_SAMPLES;
    *leg = (mw_leg){.asked = atomic_load(&sim->asked),
                    .overshot = sim->common.workers[0]->status.overshot,
                    .bound = sim->common.gvt.value,
                    .least_delay = worker->messages.least_delay,
                    .waited = (double)(worker->messages.waited - before->waited) / MW_SECOND,
                    .cost = mean_cost(worker->sampler.latest, count),
                    .events = committed(&worker->stats) - before->committed,
                    .rounds = worker->stats.gvt_rounds - before->rounds,
                    .received = worker->messages.received - before->received,
                    .samples = worker->sampler.latest,
                    .sample_count = count};
}

void mw_sim_mark(mw_sim *sim) {
    sim->mark.time = sim->common.time;
    sim->mark.reason = sim->reason;
    for (uint32_t i = 0; i < sim->common.config.threads; i++) {
        mw_worker *worker = sim->common.workers[i];
        worker->status.marked = committed(&worker->stats);
    }
}

void mw_sim_return_to_mark(mw_sim *sim) {
    sim->common.time = sim->mark.time;
    sim->reason = sim->mark.reason;
    for (uint32_t i = 0; i < sim->common.config.threads; i++) {
        mw_worker *worker = sim->common.workers[i];
        uint64_t undone = committed(&worker->stats) - worker->status.marked;
        worker->stats.rolled_back += undone;
        worker->stats.rollbacks += undone > 0;
        worker->status.last_time = 0;
        worker->memory.heap = worker->memory.kept = 0;
    }
}

mw_status mw_sim_move(mw_sim *sim, const uint32_t *owners) {
    mw_common *common = &sim->common;
    mw_world *world = &common->world;
    if (sim->launched || common->cluster || !world->lps || !world->owners) return MW_INVALID;
    for (uint32_t i = 0; i < world->lp_count; i++)
        if (owners[i] >= common->config.threads) return MW_INVALID;
    for (uint32_t i = 0; i < common->config.threads; i++)
        common->workers[i]->messages.block_count = 0;
    for (uint32_t i = 0; i < world->lp_count; i++) {
        world->owners[i] = owners[i];
        mw_messages_note_own(&common->workers[owners[i]]->messages, i + 1);
    }
    if (common->engine->moved) common->engine->moved(common);
    return MW_OK;
}
