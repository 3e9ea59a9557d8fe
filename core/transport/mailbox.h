/* Events between the threads of a process. A sender fills a batch for each receiver and posts it
 * with one compare-and-swap; the receiver takes all its batches at once. Each pair of threads is a
 * FIFO channel, and posting never blocks, so two busy threads cannot deadlock.
 *
 * Receivers are numbered from 0: this process's workers, and then the ranks, whose batches all go
 * to the inbox after the workers'. */
#ifndef MW_CORE_TRANSPORT_MAILBOX_H
#define MW_CORE_TRANSPORT_MAILBOX_H

#include "core/support/vector.h"
#include "core/support/wakeup.h"
#include "queues/event.h"

enum { MW_BATCH_EVENTS = 63 };

typedef struct mw_batch {
    struct mw_batch *next;
    size_t count;
    uint32_t receiver;
    _Alignas(MW_CACHE_LINE) mw_event events[MW_BATCH_EVENTS];
} mw_batch;

/* Any thread may post; only the owner takes. */
typedef struct mw_inbox {
    _Alignas(MW_CACHE_LINE) _Atomic(mw_batch *) newest;
    mw_wakeup wakeup;
    atomic_bool must_poll; /* the owner should publish its progress and look for an interrupt */
} mw_inbox;

/* One thread's unposted batches. */
typedef struct mw_outbox {
    mw_inbox *inboxes;
    uint32_t workers;
    mw_batch **open;   /* by receiver */
    uint32_t *touched; /* the receivers with an open batch */
    uint32_t touched_count;
    mw_batch *spare;
    uint32_t spare_count;
    mw_key least; /* of the messages sent since GVT last reset this */
} mw_outbox;

bool mw_outbox_create(mw_outbox *outbox, mw_inbox *inboxes, uint32_t workers, uint32_t ranks);
void mw_outbox_release(mw_outbox *outbox);
/* Posts the receiver's open batch, if any, and opens another. NULL if memory ran out. */
mw_batch *mw_outbox_open(mw_outbox *outbox, uint32_t receiver);
void mw_outbox_flush(mw_outbox *outbox);
/* Returns the batch that followed this one. */
mw_batch *mw_outbox_recycle(mw_outbox *outbox, mw_batch *batch);

/* Every posted batch, oldest first. */
mw_batch *mw_inbox_take(mw_inbox *inbox);
void mw_inbox_release(mw_inbox *inbox);

/* The slot for a message with this key, which the caller fills at once; NULL if no open batch has
 * room. */
static inline mw_event *mw_outbox_reserve_usual(mw_outbox *outbox, uint32_t receiver,
                                                const mw_key *key) {
    mw_batch *batch = outbox->open[receiver];
    if (MW_UNLIKELY(!batch || batch->count == MW_BATCH_EVENTS)) return NULL;
    if (mw_key_less(key, &outbox->least)) outbox->least = *key;
    return &batch->events[batch->count++];
}

/* Opens a batch if need be; NULL if memory ran out. */
static inline mw_event *mw_outbox_reserve(mw_outbox *outbox, uint32_t receiver, const mw_key *key) {
    mw_event *slot = mw_outbox_reserve_usual(outbox, receiver, key);
    if (MW_LIKELY(slot) || !mw_outbox_open(outbox, receiver)) return slot;
    return mw_outbox_reserve_usual(outbox, receiver, key);
}

#endif
