/* Events between workers: posting, receiving, and waiting for them. During a phase only the
 * worker's thread calls these. */
#ifndef MW_CORE_WORKER_MESSAGES_H
#define MW_CORE_WORKER_MESSAGES_H

#include "worker.h"

/* Takes over the anti-message's blob. */
typedef void mw_anti_handler(mw_worker *worker, const mw_event *anti);

/* Empties the inbox into the queue, and returns whether it held anything. `on_anti` may be NULL if
 * no worker can have rolled back. */
bool mw_receive(mw_worker *worker, mw_anti_handler *on_anti);
/* Waits until every worker of every rank has posted its last message of the phase, then receives.
 */
void mw_receive_last(mw_worker *worker, mw_anti_handler *on_anti);
/* Returns when `ready` holds, or perhaps sooner. */
void mw_worker_wait(mw_worker *worker, mw_ready *ready, void *argument);

/* Takes over the event's blob. */
static inline void mw_post(mw_worker *worker, uint32_t receiver, const mw_event *event) {
    mw_event *slot = mw_outbox_reserve(&worker->messages.outbox, receiver, &event->key);
    if (MW_LIKELY(slot)) {
        *slot = *event;
        return;
    }
    mw_event_release(NULL, event);
    mw_out_of_memory(worker);
}

/* Call for each of the worker's LPs, by rising id. */
static inline void mw_messages_note_own(mw_messages *messages, uint32_t id) {
    if (!messages->block_count) messages->block_first = id;
    messages->block_count += id == messages->block_first + messages->block_count;
}

static inline bool mw_must_poll(const mw_worker *worker) {
    return atomic_load_explicit(&worker->messages.inbox->must_poll, memory_order_relaxed);
}

#endif
