#include "cancel.h"

#include "core/worker/messages.h"

/* Takes over the blob. */
static void send_anti(mw_timewarp *self, const mw_event *anti) {
    mw_worker *worker = &self->worker;
    uint32_t owner = mw_world_owner(&worker->world, anti->target);
    worker->stats.anti_messages++;
    if (owner != worker->messages.address)
        mw_post(worker, owner, anti);
    else
        self->scheduler->deliver_anti(self, anti);
}

void mw_keep_anti(mw_timewarp *self, const mw_event *anti) {
    if (MW_PUSH(self->cancellations.antis, *anti)) return;
    mw_event_release(NULL, anti);
    mw_out_of_memory(&self->worker);
}

void mw_retract(mw_timewarp *self, const mw_key *key, uint32_t target) {
    mw_worker *worker = &self->worker;
    worker->stats.sent--;
    worker->stats.sent_remote -= mw_world_owner(&worker->world, target) != worker->messages.address;
    if (!worker->common->config.cancel_range)
        send_anti(self, &(mw_event){.key = *key, .target = target, .flags = MW_IS_ANTI});
    else if (!MW_PUSH(self->cancellations.retractions, ((mw_retraction){*key, target})))
        mw_out_of_memory(worker);
}

static int by_target_then_send(const void *left, const void *right) {
    const mw_retraction *a = left, *b = right;
    if (a->target != b->target) return a->target < b->target ? -1 : 1;
    double first = mw_key_send_time(&a->key), second = mw_key_send_time(&b->key);
    if (first != second) return first < second ? -1 : 1;
    return (a->key.sequence > b->key.sequence) - (a->key.sequence < b->key.sequence);
}

static mw_blob *list_keys(const mw_retraction *sends, size_t count) {
    mw_blob *blob = malloc(sizeof *blob + count * sizeof(mw_key));
    if (!blob) return NULL;
    *blob = (mw_blob){.size = count * sizeof(mw_key)};
    for (size_t i = 0; i < count; i++)
        memcpy(blob->bytes + i * sizeof(mw_key), &sends[i].key, sizeof(mw_key));
    return blob;
}

/* `sends` have one target, and are in the order sent. */
static void retract_range(mw_timewarp *self, const mw_retraction *sends, size_t count) {
    mw_event anti = {.key = sends->key, .target = sends->target, .flags = MW_IS_ANTI};
    for (size_t i = 1; i < count; i++) mw_key_lower(&anti.key, &sends[i].key);
    if (!self->worker.pending.is_default) {
        mw_range_payload range = {mw_key_send_time(&sends->key), sends->key.sequence,
                                  (uint32_t)count};
        anti.flags |= MW_IS_RANGE;
        anti.size = sizeof range;
        memcpy(&anti.payload, &range, sizeof range);
    } else if (count > 1) {
        anti.flags |= MW_IS_RANGE | MW_HAS_BLOB;
        anti.payload.blob = list_keys(sends, count);
        if (!anti.payload.blob) {
            mw_out_of_memory(&self->worker);
            return;
        }
    }
    send_anti(self, &anti);
}

void mw_retract_ranges(mw_timewarp *self) {
    mw_retraction *sends = self->cancellations.retractions.at;
    size_t count = self->cancellations.retractions.count;
    self->cancellations.retractions.count = 0;
    qsort(sends, count, sizeof *sends, by_target_then_send);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && sends[end].target == sends[first].target) end++;
        retract_range(self, sends + first, end - first);
    }
}

static void discard(void *worker, const mw_event *event) {
    ((mw_worker *)worker)->memory.payloads -= (int64_t)mw_event_blob_size(event);
    mw_event_release(NULL, event);
}

/* Each of these three returns whether the queue held just what it should. */
static bool remove_one(mw_worker *worker, const mw_key *key, uint32_t target) {
    mw_event event;
    bool found = worker->pending.queue->type->cancel(worker->pending.queue, key, target, &event);
    if (found) discard(worker, &event);
    return found;
}

static bool remove_listed(mw_worker *worker, const mw_blob *list, uint32_t target) {
    for (size_t at = 0; at < list->size; at += sizeof(mw_key)) {
        mw_key key;
        memcpy(&key, list->bytes + at, sizeof key);
        if (!remove_one(worker, &key, target)) return false;
    }
    return true;
}

static bool remove_range(mw_worker *worker, const mw_event *anti) {
    mw_queue *queue = worker->pending.queue;
    mw_range_payload sent;
    memcpy(&sent, &anti->payload, sizeof sent);
    mw_range range = {sent.send_time, anti->key.sender, sent.sequence, anti->target};
    return (uint32_t)queue->type->cancel_range(queue, &range, discard, worker) == sent.count;
}

static bool remove_events(mw_worker *worker, const mw_event *anti) {
    if (!(anti->flags & MW_IS_RANGE)) return remove_one(worker, &anti->key, anti->target);
    const mw_blob *list = mw_event_blob(anti);
    return list ? remove_listed(worker, list, anti->target) : remove_range(worker, anti);
}

void mw_annihilate(mw_worker *worker, const mw_event *anti) {
    mw_queue *queue = worker->pending.queue;
    bool found = !queue->failed && remove_events(worker, anti);
    mw_event_release(NULL, anti);
    if (queue->failed)
        mw_out_of_memory(worker);
    else if (!found)
        mw_abort(worker->common, "kernel fault: an anti-message found no event");
}
