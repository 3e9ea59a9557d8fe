#include "worker.h"

enum { MAX_UNREAD_OUTPUT = 1 << 22 };

mw_worker *mw_worker_create(mw_common *common, uint32_t number) {
    mw_worker *worker = mw_cache_lines(1, common->engine->worker_size);
    if (!worker) return NULL;
    worker->common = common;
    worker->number = worker->messages.address = number;
    worker->messages.inbox = &common->inboxes[number];
    worker->messages.least_delay = INFINITY;
    worker->context.worker = (int32_t)number;
    uint32_t ranks = common->config.network ? common->config.network->ranks : 0;
    if (mw_outbox_create(&worker->messages.outbox, common->inboxes, common->config.threads, ranks))
        return worker;
    mw_worker_destroy(worker);
    return NULL;
}

void mw_worker_destroy(mw_worker *worker) {
    if (!worker) return;
    mw_destroy_queue(worker->common, worker->pending.queue);
    mw_stop_limits_free(worker->stops.list);
    mw_log_release(&worker->history.log);
    mw_outbox_release(&worker->messages.outbox);
    mw_tallies_release(&worker->measurements.tallies);
    mw_tallies_release(&worker->measurements.probe_tallies);
    mw_lines_release(&worker->measurements.lines);
    free(worker->sampler.latest);
    free(worker->walk.state.at);
    free(worker->history.answers.at);
    free(worker->history.streams.at);
    free(worker);
}

mw_step mw_next(mw_context *context) {
    mw_worker *worker = (mw_worker *)context;
    mw_step step;
    do step = worker->stage(worker);
    while (MW_UNLIKELY(step == MW_AGAIN));
    return step;
}

mw_status mw_save(mw_context *context, const void *bytes, size_t size) {
    mw_worker *worker = (mw_worker *)context;
    const mw_engine *engine = worker->common->engine;
    return engine->save ? engine->save(worker, bytes, size) : MW_INVALID;
}

mw_status mw_out_of_memory(mw_worker *worker) {
    mw_abort(worker->common, "out of memory");
    /* A queue that has failed must not be used again. */
    worker->stage = mw_worker_done;
    worker->mode = MW_INERT;
    return MW_NO_MEMORY;
}

mw_step mw_worker_done(mw_worker *worker) {
    worker->status.done = true;
    worker->stage = mw_worker_done;
    worker->mode = MW_INERT;
    return MW_DONE;
}

void mw_worker_publish(mw_worker *worker, const mw_key *watermark) {
    mw_common *common = worker->common;
    worker->stats.comparisons = worker->pending.queue ? worker->pending.queue->comparisons : 0;
    pthread_mutex_lock(&common->lock);
    /* A slow reader holds the model back, so that unread output cannot fill memory. */
    while (common->lines.bytes > MAX_UNREAD_OUTPUT && !mw_is_aborted(common))
        pthread_cond_wait(&common->changed, &common->lock);
    mw_lines_move(&common->lines, &worker->measurements.lines);
    worker->status.published = (mw_progress){*watermark, worker->stats};
    if (common->lines.bytes > MW_OUTPUT_BATCH) pthread_cond_broadcast(&common->changed);
    pthread_mutex_unlock(&common->lock);
}

void mw_worker_limit(mw_worker *worker) {
    worker->credit = 0;
    mw_stops_update(&worker->stops, &worker->common->bound);
}

bool mw_worker_next_lp(const mw_worker *worker, uint32_t *id) {
    const mw_world *world = &worker->common->world;
    while (*id < world->lp_count)
        if (mw_world_owner(world, ++*id) == worker->number) return true;
    return false;
}
