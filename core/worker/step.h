/* Showing a step to the model, and noting what its handler does. Every engine inlines these, on
 * the worker's thread. */
#ifndef MW_CORE_WORKER_STEP_H
#define MW_CORE_WORKER_STEP_H

#include "core/support/hash.h"
#include "worker.h"

/* Points the context at an LP. */
MW_INLINE void mw_step_focus(mw_worker *worker, const mw_event *event, mw_lp *lp,
                             mw_lp_core *core) {
    worker->focus.event = event;
    worker->focus.lp = lp;
    worker->focus.core = core;
    worker->context.id = (int32_t)event->target;
    worker->context.index = (int32_t)lp->index;
    worker->context.now = event->key.time;
    worker->context.group = (int32_t)lp->group;
    worker->context.state = mw_world_state(&worker->world, lp);
    worker->context.random = &core->random;
    worker->context.serial++;
}

/* The sequence must not wrap among the sends of one instant, so it skips ahead between two. */
MW_INLINE void mw_core_advance(mw_lp_core *core, double from, double to) {
    if (MW_LIKELY(!(core->sent & UINT32_C(1) << 31))) return;
    if (mw_time_bits(from) != mw_time_bits(to)) core->sent = (core->sent | UINT32_MAX) + 1;
}

/* Shows the event in focus to the model, and adds it to the LP's digest. `possible` has the flags
 * that it may have. */
MW_INLINE mw_step mw_step_show(mw_worker *worker, const mw_event *event, mw_lp_core *core,
                               unsigned possible) {
    mw_context *context = &worker->context;
    uint64_t rest = worker->world.names.at[event->name].hash + event->size +
                    ((uint64_t)event->flags << 8) + mw_key_tail(&event->key) * 0x9e3779b97f4a7c15U;
    uint64_t digest =
        mw_hash_pair(core->digest ^ mw_time_bits(event->key.time), event->key.origin + rest);
    context->event = event->name;
    context->numbers = event->payload.numbers;
    context->count = (int32_t)(event->size / sizeof(double));
    if (MW_UNLIKELY(event->flags & possible & MW_HAS_BYTES)) {
        const mw_blob *blob = possible & MW_HAS_BLOB ? mw_event_blob(event) : NULL;
        context->count = -1;
        context->bytes = blob ? blob->bytes : event->payload.bytes;
        context->size = blob ? blob->size : event->size;
        if (blob) digest = mw_hash_pair(digest, blob->hash);
    }
    for (size_t i = 0; i < 4 && i * sizeof(double) < event->size; i++)
        digest = mw_hash_pair(digest, mw_time_bits(event->payload.numbers[i]));
    core->digest = digest;
    return MW_EVENT;
}

/* An entry in the current record; NULL, with the simulation aborted, if memory ran out. */
static inline mw_entry *mw_step_note(mw_worker *worker, mw_entry_type type, uint32_t subject) {
    mw_log *log = &worker->history.log;
    if (mw_log_make_room(log, sizeof(mw_entry)))
        return mw_log_note(log, worker->history.record, type, subject);
    mw_out_of_memory(worker);
    return NULL;
}

#endif
