/* What a worker does whichever engine it runs. */
#include "worker.h"

#include "cluster.h"

enum { MAX_UNREAD_OUTPUT = 1 << 22 };

mw_worker *mw_worker_create(mw_sim *sim, uint32_t number) {
    mw_worker *worker = aligned_alloc(_Alignof(mw_worker), sizeof *worker);
    if (!worker) return NULL;
    *worker = (mw_worker){
        .sim = sim, .number = number, .address = number, .inbox = &sim->inboxes[number]};
    worker->context.worker = (int32_t)number;
    uint32_t ranks = sim->config.network ? sim->config.network->ranks : 0;
    if (mw_outbox_create(&worker->outbox, sim->inboxes, sim->config.threads, ranks)) return worker;
    mw_worker_destroy(worker);
    return NULL;
}

void mw_worker_destroy(mw_worker *worker) {
    if (!worker) return;
    if (worker->queue) {
        if (atomic_load(&worker->sim->has_blobs))
            worker->queue->type->each(worker->queue, mw_event_release, NULL);
        worker->queue->type->destroy(worker->queue);
    }
    mw_holds_free(worker->holds);
    mw_event_release(NULL, &worker->own);
    mw_log_release(&worker->log);
    mw_outbox_release(&worker->outbox);
    mw_tallies_release(&worker->tallies);
    mw_tallies_release(&worker->probe_tallies);
    mw_lines_release(&worker->lines);
    free(worker->passed.at);
    free(worker->probe_state.at);
    free(worker->optimism.retractions.at);
    free(worker->optimism.antis.at);
    free(worker->coasting.goals.at);
    free(worker->coasting.path.at);
    free(worker->coasting.answers.at);
    free(worker);
}

mw_step mw_next(mw_context *context) {
    mw_worker *worker = (mw_worker *)context;
    mw_step step;
    do step = worker->stage(worker);
    while (MW_UNLIKELY(step == MW_AGAIN));
    return step;
}

mw_status mw_out_of_memory(mw_worker *worker) {
    mw_sim_abort(worker->sim, "out of memory");
    /* A queue that has failed must not be used again. */
    worker->stage = mw_worker_done;
    worker->mode = MW_INERT;
    return MW_NO_MEMORY;
}

mw_step mw_worker_done(mw_worker *worker) {
    worker->done = true;
    worker->stage = mw_worker_done;
    worker->mode = MW_INERT;
    return MW_DONE;
}

void mw_worker_publish(mw_worker *worker, const mw_key *watermark) {
    mw_sim *sim = worker->sim;
    worker->stats.comparisons = worker->queue ? worker->queue->comparisons : 0;
    pthread_mutex_lock(&sim->lock);
    /* A slow reader holds the model back, so that unread output cannot fill memory. */
    while (sim->lines.bytes > MAX_UNREAD_OUTPUT && !mw_sim_aborted(sim))
        pthread_cond_wait(&sim->changed, &sim->lock);
    mw_lines_move(&sim->lines, &worker->lines);
    worker->published = (mw_progress){*watermark, worker->stats};
    if (sim->lines.bytes > MW_OUTPUT_BATCH) pthread_cond_broadcast(&sim->changed);
    pthread_mutex_unlock(&sim->lock);
}

void mw_worker_wait(mw_worker *worker, mw_ready *ready, void *argument) {
    if (worker->sim->cluster)
        mw_cluster_wait(worker, ready, argument);
    else if (!mw_doorbell_spin(ready, argument, &worker->optimism.patience))
        mw_doorbell_sleep(&worker->inbox->bell, ready, argument, -1);
}

bool mw_worker_advance(mw_worker *worker) {
    const mw_world *world = &worker->sim->world;
    while (worker->cursor < world->lp_count)
        if (mw_world_owner(world, ++worker->cursor) == worker->number) return true;
    return false;
}

mw_key mw_worker_minimum(mw_worker *worker) {
    mw_key key = mw_least_key(worker->queue);
    if (worker->queue->failed) mw_out_of_memory(worker);
    return key;
}

bool mw_worker_dig(mw_worker *worker, const mw_key *limit, mw_event *event) {
    bool found = mw_dig(worker->queue, limit, &worker->passed, event);
    if (!worker->queue->failed) return found;
    if (found) mw_event_release(NULL, event);
    mw_out_of_memory(worker);
    return false;
}
