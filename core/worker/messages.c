#include "messages.h"

#include "cluster.h"
#include "core/support/clock.h"
#include "memory_limit.h"
#include "pending.h"

/* The sender has counted the blob if it is on this rank. */
static void receive_blob(mw_worker *worker, const mw_event *event) {
    uint32_t sender = event->key.sender;
    if (sender && mw_world_owner(&worker->world, sender) >= worker->common->config.threads)
        mw_memory_add_payload(worker, mw_event_blob_size(event));
    mw_pending_push(worker, event);
}

static void note_arrival(mw_messages *messages, const mw_key *key) {
    double delay = key->time - mw_key_send_time(key);
    if (MW_UNLIKELY(delay < messages->least_delay)) messages->least_delay = delay;
    mw_key_lower(&messages->earliest, key);
}

bool mw_receive(mw_worker *worker, mw_anti_handler *on_anti) {
    mw_batch *batch = mw_inbox_take(worker->messages.inbox);
    bool any = batch != NULL;
    for (; batch; batch = mw_outbox_recycle(&worker->messages.outbox, batch)) {
        worker->messages.received += batch->count;
        for (const mw_event *event = batch->events; event != batch->events + batch->count;
             event++) {
            if (MW_LIKELY(!(event->flags & MW_IS_ANTI)))
                note_arrival(&worker->messages, &event->key);
            if (MW_LIKELY(!(event->flags & (MW_IS_ANTI | MW_HAS_BLOB))))
                mw_pending_push(worker, event);
            else if (on_anti && event->flags & MW_IS_ANTI)
                on_anti(worker, event);
            else
                receive_blob(worker, event);
        }
    }
    return any;
}

static bool is_drained(void *argument) {
    mw_common *common = argument;
    return atomic_load(&common->gvt.last.drained) || mw_is_aborted(common);
}

void mw_receive_last(mw_worker *worker, mw_anti_handler *on_anti) {
    mw_common *common = worker->common;
    mw_outbox_flush(&worker->messages.outbox);
    if (mw_gvt_arrive(&common->gvt, &common->gvt.last)) mw_wake_workers(common);
    while (!is_drained(common)) mw_worker_wait(worker, is_drained, common);
    if (!mw_is_aborted(common)) mw_receive(worker, on_anti);
}

void mw_worker_wait(mw_worker *worker, mw_ready *ready, void *argument) {
    mw_messages *messages = &worker->messages;
    int64_t start = mw_nanoseconds();
    if (worker->common->cluster)
        mw_cluster_wait(worker, ready, argument);
    else if (!mw_wakeup_spin(ready, argument, &messages->spin_time) &&
             !(worker->common->plan.has_cores &&
               mw_wakeup_linger(ready, argument, &messages->crowded_until)))
        mw_wakeup_sleep(&messages->inbox->wakeup, ready, argument, -1);
    if (worker->common->phase == MW_PHASE_RUN) messages->waited += mw_nanoseconds() - start;
}
