#include "pending.h"

void mw_pending_use(mw_worker *worker, mw_queue *queue) {
    const mw_config *config = &worker->common->config;
    mw_pending_set *pending = &worker->pending;
    pending->queue = queue;
    pending->is_default = queue->type == &mw_default_queue;
    pending->is_sole_default = pending->is_default && config->threads == 1 && !config->network;
}

mw_key mw_pending_minimum(mw_worker *worker) {
    mw_key key = mw_least_key(worker->pending.queue);
    if (worker->pending.queue->failed) mw_out_of_memory(worker);
    return key;
}

bool mw_pending_pop_before(mw_worker *worker, const mw_key *limit, mw_event *event) {
    bool found = mw_pop_before(worker->pending.queue, limit, event);
    if (!worker->pending.queue->failed) return found;
    if (found) {
        mw_event_release(NULL, event);
        event->flags = 0;
    }
    mw_out_of_memory(worker);
    return false;
}
