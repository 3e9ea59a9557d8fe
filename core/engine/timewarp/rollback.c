/* Rollback and aggressive cancellation.
 *
 * Channels are FIFO and a worker cancels its own LPs' events before it goes on, so an anti-message
 * always finds its event, and finds it before any second send with the same key. */
#include "rollback.h"

#include "cancel.h"
#include "core/scheduler/pool_worker.h"

static void undo_entry(mw_worker *worker, mw_lp *lp, const mw_entry *entry) {
    mw_timer unused;
    switch (entry->type) {
    case MW_SENT: mw_retract(worker, &entry->key, entry->subject); break;
    case MW_TIMER_SET: mw_timers_remove(&lp->extras->timers, entry->timer.handle, &unused); break;
    case MW_TIMER_CANCELLED:
    case MW_TIMER_FIRED:
        worker->cancelled_timers -= entry->type == MW_TIMER_CANCELLED;
        mw_timers_add(&lp->extras->timers, &entry->timer);
        break;
    case MW_LEVEL_ADDED: lp->extras->levels.count--; break;
    case MW_LEVEL_CHANGED:
        lp->extras->levels.at[entry->subject].value = entry->level.value;
        lp->extras->levels.at[entry->subject].since = entry->level.since;
        break;
    case MW_WROTE: free(entry->line); break;
    case MW_HELD: mw_hold_release(worker, entry->hold); break;
    case MW_TALLIED:
        if (!mw_tally_retract(&worker->tallies, (int32_t)entry->subject, entry->sample.value,
                              entry->sample.weight))
            mw_out_of_memory(worker);
        break;
    case MW_TIMER_MISSED:
    case MW_MEASURED: break;
    }
}

static void undo(mw_worker *worker, mw_lp *lp, mw_record *record) {
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous)
        undo_entry(worker, lp, entry);
    mw_sharer *sharer = worker->sharer;
    if (!sharer)
        record->flags |= MW_UNDONE;
    else if (!sharer->undone_count++)
        sharer->undone = record;
    worker->meter.payloads += (int64_t)mw_event_blob_size(&record->event);
    lp->core = record->core;
    lp->tip = record->tip;
    mw_event event = {0};
    mw_event_copy_used(&event, &record->event);
    mw_worker_push(worker, &event);
    if (record->flags & MW_SAMPLED) worker->sim->load[record->event.target - 1]--;
    if (record->flags & MW_SKIPPED)
        worker->cancelled_timers++;
    else
        worker->stats.rolled_back++;
    if (worker->optimism.ahead) worker->optimism.ahead--;
}

static void roll_one(mw_worker *worker, mw_lp *lp, const mw_key *key) {
    mw_record *earliest = NULL;
    while (!mw_key_less(&lp->tip.key, key)) {
        mw_record *record = lp->tip.record;
        undo(worker, lp, record);
        /* A record whose save failed ran no handler and has nothing to restore from. */
        if (!(record->flags & MW_UNSAVED)) earliest = record;
    }
    if (worker->optimism.retractions.count) mw_retract_ranges(worker);
    worker->optimism.news = true;
    if (!earliest) return;
    worker->stats.rollbacks++;
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (!group->saves_rarely) {
        if (group->state_size)
            memcpy(mw_world_state(&worker->world, lp), earliest->checkpoint, group->state_size);
        return;
    }
    lp->tip.since = 0; /* the next rollback should not have to coast as far */
    if (!MW_PUSH(worker->coasting.goals, earliest)) mw_out_of_memory(worker);
}

static void annihilate(mw_worker *worker, const mw_event *anti) {
    roll_one(worker, mw_world_lp(&worker->world, anti->target), &anti->key);
    mw_annihilate(worker, anti);
}

/* Oldest first, since a later range of the same sender and target covers an earlier one. */
static void cascade(mw_worker *worker) {
    for (size_t i = 0; i < worker->optimism.antis.count; i++) {
        mw_event anti = worker->optimism.antis.at[i];
        annihilate(worker, &anti);
    }
    worker->optimism.antis.count = 0;
}

void mw_rollback(mw_worker *worker, mw_lp *lp, const mw_key *key) {
    roll_one(worker, lp, key);
    cascade(worker);
}

void mw_take_back(mw_worker *worker, const mw_event *anti) {
    annihilate(worker, anti);
    cascade(worker);
}

/* An anti-message, or an event with a blob, which its sender has counted if it is on this rank. */
static void receive_rare(mw_worker *worker, const mw_event *event) {
    uint32_t sender = event->key.sender;
    bool anti = event->flags & MW_IS_ANTI;
    if (!anti && sender && mw_world_owner(&worker->world, sender) >= worker->sim->config.threads)
        mw_meter_add_payload(worker, mw_event_blob_size(event));
    if (anti && !worker->sharer)
        mw_take_back(worker, event);
    else
        mw_worker_push(worker, event);
}

bool mw_receive(mw_worker *worker) {
    mw_batch *batch = mw_inbox_take(worker->inbox);
    bool any = batch != NULL;
    for (; batch; batch = mw_outbox_recycle(&worker->outbox, batch)) {
        for (const mw_event *event = batch->events; event != batch->events + batch->count;
             event++) {
            if (MW_LIKELY(!(event->flags & (MW_IS_ANTI | MW_HAS_BLOB))))
                mw_worker_push(worker, event);
            else
                receive_rare(worker, event);
        }
    }
    return any;
}

static bool all_settled(void *argument) {
    mw_sim *sim = argument;
    return atomic_load(&sim->gvt.settle.drained) || mw_sim_aborted(sim);
}

void mw_settle(mw_worker *worker) {
    mw_sim *sim = worker->sim;
    mw_outbox_flush(&worker->outbox);
    if (mw_gvt_arrive(&sim->gvt, &sim->gvt.settle)) mw_sim_wake(sim);
    while (!all_settled(sim)) mw_worker_wait(worker, all_settled, sim);
    if (!mw_sim_aborted(sim)) mw_receive(worker);
}
