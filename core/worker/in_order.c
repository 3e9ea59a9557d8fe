#include "in_order.h"

#include "core/graph/traffic.h"

enum { COLLECT_EVERY = 4096 };

void mw_in_order_start(mw_worker *worker) {
    worker->mode = MW_DIRECT;
    worker->status.interrupted = false;
    worker->own.key = worker->status.frontier = mw_key_before_all();
    worker->context.now = worker->status.last_time;
}

mw_key mw_in_order_frontier(mw_worker *worker) {
    mw_key_raise(&worker->status.frontier, &worker->own.key);
    return worker->status.frontier;
}

void mw_in_order_release(mw_worker *worker) {
    worker->memory.payloads -= (int64_t)mw_event_blob_size(&worker->own);
    mw_event_release(NULL, &worker->own);
    worker->own.flags = 0;
}

mw_step mw_in_order_general(mw_worker *worker, mw_stage *none) {
    if (!mw_in_order_take(worker, false)) return none(worker);
    const mw_event *event = &worker->own;
    mw_queue *queue = worker->pending.queue;
    mw_key_raise(&worker->status.frontier, &event->key);
    if (queue->type->collect && worker->stats.processed % COLLECT_EVERY == 0 && !queue->failed) {
        mw_key wave = mw_wave_of(&event->key);
        queue->type->collect(queue, &wave);
    }
    mw_step step = mw_in_order_handle(worker, MW_ANY_FLAGS);
    if (step == MW_EVENT && worker->common->config.traffic)
        mw_traffic_add(worker->common->config.traffic, event->key.sender, event->target);
    return step;
}
