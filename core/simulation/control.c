/* Launching a phase on the workers' threads, and watching it from the controlling thread. */
#include "build.h"
#include "core/support/clock.h"
#include "core/worker/cluster.h"
#include "core/worker/in_order.h"
#include "core/worker/init_finish.h"
#include "core/worker/memory_limit.h"
#include "cores.h"
#include "result.h"
#include "result_tree.h"

#include <float.h>
#include <signal.h>
#include <stdio.h>

const char *mw_sim_error(mw_sim *sim) {
    return mw_get_error(&sim->common);
}

void mw_sim_interrupt(mw_sim *sim) {
    atomic_store(&sim->asked, true);
    if (sim->common.plan.repeats) return;
    atomic_store(&sim->common.interrupt, true);
    mw_request_polls(&sim->common);
}

static void *work(void *argument) {
    mw_worker *worker = argument;
    mw_sim *sim = (mw_sim *)worker->common;
    mw_cores_release(sim, worker);
    sim->body(&worker->context, sim->argument);
    mw_cores_note(sim, worker);
    if (!worker->status.done)
        mw_abort(&sim->common, "a worker left its loop before the phase was done");
    if (sim->common.engine->leave) sim->common.engine->leave(worker);
    mw_in_order_release(worker);
    mw_memory_publish(worker);
    mw_worker_publish(worker, &worker->status.published.watermark);
    pthread_mutex_lock(&sim->common.lock);
    if (!--sim->common.running) pthread_cond_broadcast(&sim->common.changed);
    pthread_mutex_unlock(&sim->common.lock);
    return NULL;
}

static mw_step sit_out(mw_worker *worker) {
    mw_key none = mw_key_after_all();
    mw_worker_publish(worker, &none);
    return mw_worker_done(worker);
}

static mw_stage *first_stage(const mw_sim *sim, uint32_t worker) {
    switch (sim->common.phase) {
    case MW_PHASE_INIT: return mw_start_init;
    case MW_PHASE_RUN:
        return worker < sim->common.gvt.workers ? sim->common.engine->start : sit_out;
    case MW_PHASE_FINISH: return mw_start_finish;
    default: return mw_worker_done;
    }
}

/* Workers block the terminal's signals, so that those reach the controlling thread. */
static void start_threads(mw_sim *sim) {
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGWINCH);
    sigaddset(&blocked, SIGXFSZ); /* so a snapshot beyond the limit on a file's size only fails */
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    mw_cores_survey(sim);
    sim->common.running = sim->common.config.threads;
    for (sim->started = 0; sim->started < sim->common.config.threads; sim->started++) {
        mw_worker *worker = sim->common.workers[sim->started];
        if (mw_cores_start(sim, worker, work)) continue;
        mw_abort(&sim->common, "cannot start a thread");
        pthread_mutex_lock(&sim->common.lock);
        sim->common.running -= sim->common.config.threads - sim->started;
        pthread_mutex_unlock(&sim->common.lock);
        break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Whether the other ranks take part in the phase. */
static bool is_shared(const mw_sim *sim, mw_phase phase) {
    return sim->common.cluster && phase != MW_PHASE_IDLE && !sim->tree.detached;
}

static mw_status admit(mw_sim *sim, mw_phase phase, double until) {
    if (sim->launched || phase < MW_PHASE_IDLE || phase > MW_PHASE_FINISH) return MW_INVALID;
    if (phase == MW_PHASE_IDLE) return MW_OK;
    if (sim->common.error) return MW_FAILED;
    if ((phase == MW_PHASE_INIT) == (sim->common.world.lps != NULL)) return MW_INVALID;
    if (phase == MW_PHASE_RUN && !(until >= sim->common.time)) return MW_INVALID;
    if (phase != MW_PHASE_INIT || mw_sim_build(sim) == MW_OK) return MW_OK;
    mw_set_error(&sim->common, "out of memory");
    return MW_NO_MEMORY;
}

/* Where and when the phase ends, and who takes part. */
static void set_extent(mw_common *common, double until) {
    bool runs = common->phase == MW_PHASE_RUN;
    const mw_plan *plan = &common->plan;
    common->bound = runs ? mw_key_after_time(fmin(until, DBL_MAX) + 0.0) : mw_key_after_all();
    if (runs && plan->repeats) mw_key_lower(&common->bound, &plan->bound);
    bool is_timed = plan->seconds > 0 && !plan->repeats;
    common->deadline =
        is_timed ? mw_nanoseconds() + (int64_t)(fmin(plan->seconds, 1e9) * MW_SECOND) : INT64_MAX;
    common->gvt.workers = runs && plan->workers ? plan->workers : common->config.threads;
}

mw_status mw_sim_launch(mw_sim *sim, mw_phase phase, double until, mw_body *body, void *argument) {
    mw_status status = admit(sim, phase, until);
    /* A rank that has failed by itself must still take part, to tell the others. */
    if (status == MW_INVALID || (status != MW_OK && !is_shared(sim, phase))) return status;
    sim->common.phase = phase;
    set_extent(&sim->common, until);
    sim->body = body;
    sim->argument = argument;
    sim->launched = true;
    sim->launched_at = mw_nanoseconds();
    atomic_store(&sim->asked, false);
    atomic_store(&sim->common.overdue, false);
    atomic_store(&sim->common.interrupt, false);
    atomic_store(&sim->common.reaches_bound, false);
    mw_gvt_reset(&sim->common.gvt);
    for (uint32_t i = 0; i < sim->common.config.threads; i++) {
        mw_worker *worker = sim->common.workers[i];
        worker->world = sim->common.world;
        worker->stage = first_stage(sim, i);
        worker->mode = MW_INERT;
        worker->status.overshot = false;
        worker->status.done = phase == MW_PHASE_IDLE;
        worker->status.published.watermark = mw_key_before_all();
        mw_worker_limit(worker);
    }
    sim->started = 0;
    if (status != MW_OK) mw_abort(&sim->common, sim->common.error);
    if (is_shared(sim, phase)) {
        mw_tree_start(&sim->tree);
        mw_cluster_start(&sim->common);
    }
    if (status == MW_OK) start_threads(sim);
    return MW_OK;
}

/* Returns whether the phase has been concluded. */
static bool wait_alone(mw_sim *sim, int64_t end) {
    struct timespec deadline = {end / MW_SECOND, end % MW_SECOND};
    pthread_mutex_lock(&sim->common.lock);
    while (sim->common.running && sim->common.lines.bytes <= MW_OUTPUT_BATCH)
        if (pthread_cond_timedwait(&sim->common.changed, &sim->common.lock, &deadline)) break;
    bool ended = !sim->common.running;
    pthread_mutex_unlock(&sim->common.lock);
    mw_lines lines = {0};
    mw_progress progress = mw_sim_collect(sim, &lines);
    mw_sim_merge(sim, &lines, &progress.watermark);
    if (!ended) return false;
    mw_outcome outcome = mw_outcome_survey(sim);
    mw_sim_conclude(sim, &outcome, &(mw_tallies){0});
    return true;
}

bool mw_sim_wait(mw_sim *sim, double seconds) {
    if (!sim->launched) return true;
    int64_t end = mw_nanoseconds() + (int64_t)(fmin(fmax(seconds, 0), 1e9) * MW_SECOND);
    if (!(sim->common.cluster && sim->common.phase != MW_PHASE_IDLE ? mw_tree_wait(sim, end)
                                                                    : wait_alone(sim, end))) {
        mw_request_polls(&sim->common);
        return false;
    }
    for (uint32_t i = 0; i < sim->started; i++) pthread_join(sim->threads[i], NULL);
    /* A worker that sat the phase out has waited for all of it. */
    for (uint32_t i = sim->common.gvt.workers; i < sim->common.config.threads; i++)
        sim->common.workers[i]->messages.waited += mw_nanoseconds() - sim->launched_at;
    sim->launched = false;
    return true;
}

bool mw_sim_read(mw_sim *sim, mw_output *output) {
    const mw_line *line = mw_merger_next(&sim->merger);
    if (line)
        *output = (mw_output){line->key.time, line->id, line->channel, line->bytes, line->size};
    return line != NULL;
}

static mw_status run_phase(mw_sim *sim, mw_phase phase, double until, mw_body *body,
                           void *argument) {
    mw_status status = mw_sim_launch(sim, phase, until, body, argument);
    if (status != MW_OK) return status;
    for (bool ended = false; !ended;) {
        ended = mw_sim_wait(sim, 0.05);
        /* Other ranks learn of a later failure only in the next phase, so that must be launched. */
        if (ended && sim->common.error) status = MW_FAILED;
        for (mw_output output; mw_sim_read(sim, &output);)
            if (output.channel == 0 && fwrite(output.bytes, 1, output.size, stdout) != output.size)
                mw_abort(&sim->common, "cannot write to standard output");
    }
    return status;
}

mw_status mw_sim_run(mw_sim *sim, double until, mw_body *body, void *argument) {
    mw_status status =
        sim->common.world.lps ? MW_OK : run_phase(sim, MW_PHASE_INIT, 0, body, argument);
    if (status == MW_OK) status = run_phase(sim, MW_PHASE_RUN, until, body, argument);
    if (status == MW_OK) status = run_phase(sim, MW_PHASE_FINISH, 0, body, argument);
    return status == MW_OK && sim->common.error ? MW_FAILED : status;
}
