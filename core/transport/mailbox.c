#include "mailbox.h"

#include "core/support/keys.h"
#include "core/support/payload.h"

enum { MAX_SPARES = 64 };

bool mw_outbox_create(mw_outbox *outbox, mw_inbox *inboxes, uint32_t workers, uint32_t ranks) {
    size_t count = (size_t)workers + ranks;
    *outbox = (mw_outbox){.inboxes = inboxes, .workers = workers, .least = mw_key_after_all()};
    outbox->open = calloc(count, sizeof(mw_batch *));
    outbox->touched = calloc(count, sizeof *outbox->touched);
    return outbox->open && outbox->touched;
}

static void discard(mw_batch *batch) {
    for (mw_batch *next; batch; batch = next) {
        next = batch->next;
        for (size_t i = 0; i < batch->count; i++) mw_event_release(NULL, &batch->events[i]);
        free(batch);
    }
}

void mw_outbox_release(mw_outbox *outbox) {
    for (uint32_t i = 0; i < outbox->touched_count; i++) discard(outbox->open[outbox->touched[i]]);
    discard(outbox->spare);
    free(outbox->open);
    free(outbox->touched);
}

static void post(mw_outbox *outbox, uint32_t receiver) {
    mw_inbox *inbox = &outbox->inboxes[receiver < outbox->workers ? receiver : outbox->workers];
    mw_batch *batch = outbox->open[receiver];
    batch->next = NULL;
    while (!atomic_compare_exchange_weak(&inbox->newest, &batch->next, batch)) continue;
    mw_wakeup_signal(&inbox->wakeup);
}

mw_batch *mw_outbox_open(mw_outbox *outbox, uint32_t receiver) {
    mw_batch *batch = outbox->spare;
    if (batch) {
        outbox->spare = batch->next;
        outbox->spare_count--;
    } else {
        batch = aligned_alloc(MW_CACHE_LINE, sizeof *batch);
        if (!batch) return NULL;
    }
    batch->next = NULL;
    batch->count = 0;
    batch->receiver = receiver;
    if (outbox->open[receiver])
        post(outbox, receiver);
    else
        outbox->touched[outbox->touched_count++] = receiver;
    outbox->open[receiver] = batch;
    return batch;
}

void mw_outbox_flush(mw_outbox *outbox) {
    while (outbox->touched_count) {
        uint32_t receiver = outbox->touched[--outbox->touched_count];
        post(outbox, receiver);
        outbox->open[receiver] = NULL;
    }
}

mw_batch *mw_outbox_recycle(mw_outbox *outbox, mw_batch *batch) {
    mw_batch *next = batch->next;
    if (outbox->spare_count == MAX_SPARES) {
        free(batch);
        return next;
    }
    batch->count = 0;
    batch->next = outbox->spare;
    outbox->spare = batch;
    outbox->spare_count++;
    return next;
}

mw_batch *mw_inbox_take(mw_inbox *inbox) {
    if (!atomic_load(&inbox->newest)) return NULL;
    mw_batch *oldest = NULL;
    for (mw_batch *batch = atomic_exchange(&inbox->newest, NULL), *older; batch; batch = older) {
        older = batch->next;
        for (size_t i = 0; i < batch->count; i++) __builtin_prefetch(&batch->events[i]);
        batch->next = oldest;
        oldest = batch;
    }
    return oldest;
}

void mw_inbox_release(mw_inbox *inbox) {
    discard(mw_inbox_take(inbox));
}
