#include "rollback.h"

#include "cancel.h"
#include "core/worker/pending.h"

static void undo_entry(mw_timewarp *self, mw_lp *lp, const mw_entry *entry) {
    mw_worker *worker = &self->worker;
    mw_timer unused;
    switch (entry->type) {
    case MW_SENT: mw_retract(self, &entry->key, entry->subject); break;
    case MW_TIMER_SET: mw_timers_remove(&lp->extras->timers, entry->timer.handle, &unused); break;
    case MW_TIMER_CANCELLED:
    case MW_TIMER_FIRED:
        worker->pending.cancelled_timers -= entry->type == MW_TIMER_CANCELLED;
        mw_timers_add(&lp->extras->timers, &entry->timer);
        break;
    case MW_LEVEL_ADDED: lp->extras->levels.count--; break;
    case MW_LEVEL_CHANGED:
        lp->extras->levels.at[entry->subject].value = entry->level.value;
        lp->extras->levels.at[entry->subject].since = entry->level.since;
        break;
    case MW_STREAM_USED:
        mw_streams_find(&lp->extras->streams, entry->stream.name)->random = entry->stream.random;
        break;
    case MW_WROTE: free(entry->line); break;
    case MW_LIMITED:
        mw_stops_remove(&worker->stops, entry->stop);
        mw_worker_limit(worker);
        break;
    case MW_TALLIED:
        if (!mw_tally_retract(&worker->measurements.tallies, (int32_t)entry->subject,
                              entry->sample.value, entry->sample.weight))
            mw_out_of_memory(worker);
        break;
    case MW_TIMER_MISSED:
    case MW_MEASURED: break;
    }
}

static void undo(mw_timewarp *self, mw_lp *lp, mw_record *record) {
    mw_worker *worker = &self->worker;
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous)
        undo_entry(self, lp, entry);
    self->scheduler->undone(self, record);
    worker->memory.payloads += (int64_t)mw_event_blob_size(&record->event);
    lp->core = record->core;
    lp->tip = record->tip;
    mw_event event = {0};
    mw_event_copy_used(&event, &record->event);
    mw_pending_push(worker, &event);
    if (record->flags & MW_SAMPLED) worker->common->load[record->event.target - 1]--;
    if (record->flags & MW_SKIPPED)
        worker->pending.cancelled_timers++;
    else
        worker->stats.rolled_back++;
    if (self->throttle.ahead) self->throttle.ahead--;
}

static void roll_one(mw_timewarp *self, mw_lp *lp, const mw_key *key) {
    mw_worker *worker = &self->worker;
    mw_record *earliest = NULL;
    while (!mw_key_less(&lp->tip.key, key)) {
        mw_record *record = lp->tip.record;
        undo(self, lp, record);
        /* A record whose save failed ran no handler and has nothing to restore from. */
        if (!(record->flags & MW_UNSAVED)) earliest = record;
    }
    if (self->cancellations.retractions.count) mw_retract_ranges(self);
    self->polling.news = true;
    if (!earliest) return;
    worker->stats.rollbacks++;
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (!group->saves_rarely) {
        if (group->state_size)
            memcpy(mw_world_state(&worker->world, lp), earliest->checkpoint, group->state_size);
        return;
    }
    lp->tip.unsaved_left = 0; /* the next rollback should not have to coast as far */
    if (!MW_PUSH(self->coasting.goals, earliest)) mw_out_of_memory(worker);
}

static void annihilate(mw_timewarp *self, const mw_event *anti) {
    roll_one(self, mw_world_lp(&self->worker.world, anti->target), &anti->key);
    mw_annihilate(&self->worker, anti);
}

/* Oldest first, since a later range of the same sender and target covers an earlier one. */
static void cascade(mw_timewarp *self) {
    for (size_t i = 0; i < self->cancellations.antis.count; i++) {
        mw_event anti = self->cancellations.antis.at[i];
        annihilate(self, &anti);
    }
    self->cancellations.antis.count = 0;
}

void mw_rollback(mw_timewarp *self, mw_lp *lp, const mw_key *key) {
    roll_one(self, lp, key);
    cascade(self);
}

void mw_apply_anti(mw_timewarp *self, const mw_event *anti) {
    annihilate(self, anti);
    cascade(self);
}

void mw_receive_anti(mw_worker *worker, const mw_event *anti) {
    mw_timewarp *self = mw_timewarp_of(worker);
    self->scheduler->deliver_anti(self, anti);
    cascade(self);
}
