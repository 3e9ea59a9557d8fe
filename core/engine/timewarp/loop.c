#include "loop.h"

#include "coast.h"
#include "commit.h"
#include "core/worker/memory_limit.h"
#include "core/worker/messages.h"
#include "core/worker/pending.h"
#include "core/worker/sampler.h"
#include "core/worker/step.h"
#include "poll.h"
#include "rollback.h"

/* Nanoseconds. Each sample costs a poll, which is dear between ranks. */
enum { SAMPLE_PERIOD = 200000, SAMPLE_PERIOD_ON_RANKS = 2000000 };
enum { RECORD_ROOM = sizeof(mw_record) + MW_MAX_COPIED_STATE };

static mw_step coast_then_resume(mw_worker *worker) {
    mw_timewarp *self = mw_timewarp_of(worker);
    mw_step step = mw_coast(self);
    if (step == MW_AGAIN) worker->stage = self->scheduler->loop;
    return step;
}

static mw_step coast_then_end(mw_worker *worker) {
    mw_timewarp *self = mw_timewarp_of(worker);
    mw_step step = mw_coast(self);
    if (step != MW_AGAIN) return step;
    mw_commit(self, true);
    return mw_worker_done(worker);
}

static void roll_to_gvt(void *argument, const mw_record *record) {
    mw_timewarp *self = argument;
    mw_rollback(self, mw_world_lp(&self->worker.world, record->event.target), &self->gvt);
}

/* Undoes whatever lies beyond the final GVT, so that the state left is exactly the committed one.
 */
static mw_step wind_down(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    if (mw_is_aborted(worker->common)) return mw_worker_done(worker);
    mw_log_visit(&worker->history.log, roll_to_gvt, self);
    mw_receive_last(worker, mw_receive_anti);
    worker->stage = coast_then_end;
    return MW_AGAIN;
}

/* In a leg, some bursts are of one event, which is timed. */
static mw_poll_outcome poll_in_leg(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    int64_t now = mw_nanoseconds();
    if (worker->sampler.began) mw_sample_end(worker, now);
    if (worker->stats.processed != worker->sampler.first) mw_watch_deadline(worker->common, now);
    mw_poll_outcome outcome = mw_must_coast(self) ? MW_COAST : mw_poll(self);
    uint64_t events = worker->stats.processed - worker->sampler.processed;
    double period = worker->common->cluster ? SAMPLE_PERIOD_ON_RANKS : SAMPLE_PERIOD;
    if (outcome == MW_PROCEED && (double)events * self->tuning.event_cost > period) {
        worker->credit = 1;
        mw_sample_begin(worker, self->polling.burst_clock);
    }
    return outcome;
}

static mw_step poll(mw_timewarp *self) {
    mw_poll_outcome outcome = self->worker.sampler.latest ? poll_in_leg(self)
                              : mw_must_coast(self)       ? MW_COAST
                                                          : mw_poll(self);
    if (outcome == MW_OVER) return wind_down(self);
    if (outcome == MW_CHECK_MEMORY) return mw_memory_check(&self->worker, self->gvt.time);
    if (outcome == MW_COAST) self->worker.stage = coast_then_resume;
    return MW_AGAIN;
}

static mw_step fail_for_memory(mw_worker *worker) {
    mw_out_of_memory(worker);
    return MW_AGAIN;
}

static mw_step fire_timer(mw_worker *worker, mw_record *record) {
    mw_timer timer;
    if (!mw_pending_fire(worker, worker->focus.lp, &record->event.key, &timer)) {
        record->flags |= MW_SKIPPED;
        worker->stats.processed--;
        return MW_AGAIN;
    }
    mw_entry *entry = mw_step_note(worker, MW_TIMER_FIRED, 0);
    if (entry) entry->timer = timer;
    return entry ? MW_EVENT : MW_AGAIN;
}

/* The state is safe: run the event of the newest record. */
MW_INLINE mw_step handle(mw_worker *worker, mw_record *record) {
    if (MW_UNLIKELY(record->event.flags & MW_IS_TIMER) && fire_timer(worker, record) != MW_EVENT)
        return MW_AGAIN;
    return mw_step_show(worker, &record->event, worker->focus.core, MW_ANY_FLAGS);
}

static mw_step after_save(mw_worker *worker) {
    mw_timewarp *self = mw_timewarp_of(worker);
    worker->stage = self->scheduler->loop;
    if (!(worker->history.record->flags & MW_UNSAVED))
        return handle(worker, worker->history.record);
    if (!(worker->history.record->flags & MW_FAILED_STEP))
        mw_abort(worker->common, MW_UNANSWERED_SAVE);
    worker->credit = 0;
    return MW_AGAIN;
}

static void note_saved(mw_timewarp *self, size_t size, bool encoded) {
    mw_worker *worker = &self->worker;
    int64_t took = 0;
    uint32_t period = mw_checkpoints_end(&self->tuning.checkpoints, worker->common, size, encoded,
                                         self->tuning.event_cost, &took);
    worker->focus.lp->tip.unsaved_left = period - 1;
    self->polling.burst_clock += took;
    /* At once, since a large checkpoint fills a chunk, and may so force the next. */
    if (took) worker->history.log.span = mw_checkpoints_span(&self->tuning.checkpoints);
}

mw_status mw_timewarp_save(mw_worker *worker, const void *bytes, size_t size) {
    mw_timewarp *self = mw_timewarp_of(worker);
    if (worker->stage != after_save) return MW_INVALID;
    if (size > MW_MAX_PAYLOAD) return MW_TOO_LARGE;
    worker->sampler.began = 0; /* a save is no cost of the model's */
    if (!mw_log_checkpoint(&worker->history.log, worker->history.record, bytes, size))
        return mw_out_of_memory(worker);
    worker->history.record->flags &= ~(uint32_t)MW_UNSAVED;
    note_saved(self, size, true);
    return MW_OK;
}

MW_INLINE bool is_checkpoint_due(const mw_timewarp *self, const mw_lp_tip *tip) {
    return !tip->unsaved_left || mw_serial_before(tip->base, self->worker.history.log.floor);
}

static mw_step checkpoint_if_due(mw_timewarp *self, mw_record *record, const mw_lp_group *group) {
    mw_worker *worker = &self->worker;
    mw_lp_tip *tip = &worker->focus.lp->tip;
    if (!is_checkpoint_due(self, tip)) {
        tip->unsaved_left--;
        return handle(worker, record);
    }
    mw_checkpoints_begin(&self->tuning.checkpoints, tip->unsaved_left != 0);
    tip->unsaved_left = 0;
    tip->base = worker->history.log.serial;
    worker->stats.checkpoints++;
    if (group->own_state) {
        record->flags |= MW_UNSAVED;
        worker->stage = after_save;
        return MW_SAVE;
    }
    if (!mw_log_checkpoint(&worker->history.log, record, worker->context.state, group->state_size))
        return fail_for_memory(worker);
    note_saved(self, group->state_size, false);
    return handle(worker, record);
}

/* `record` holds an event that has left the queue and is later than all that its LP has seen. */
MW_INLINE void begin(mw_worker *worker, mw_record *record, mw_lp *lp) {
    const mw_event *event = &record->event;
    record->core = lp->core;
    record->tip = lp->tip;
    record->checkpoint = NULL;
    record->flags = 0;
    /* One event in 32, by the golden ratio, so as not to fall in step with the model's cycle. */
    if (MW_UNLIKELY((uint32_t)worker->stats.processed * 0x9e3779b9U < 1U << 27)) {
        record->flags = MW_SAMPLED;
        worker->common->load[event->target - 1]++;
    }
    mw_core_advance(&lp->core, lp->tip.key.time, event->key.time);
    lp->tip.key = event->key;
    lp->tip.record = record;
    worker->history.record = record;
    worker->stats.processed++;
    mw_step_focus(worker, event, lp, &lp->core);
}

MW_INLINE mw_step process(mw_timewarp *self, mw_record *record, mw_lp *lp) {
    mw_worker *worker = &self->worker;
    mw_log *log = &worker->history.log;
    begin(worker, record, lp);
    if (MW_UNLIKELY(record->event.flags & MW_HAS_BLOB)) {
        mw_log_note_effects(log, record);
        mw_log_count_blob(log, record, record->event.payload.blob);
        worker->memory.payloads -= (int64_t)mw_event_blob_size(&record->event);
    }
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (group->saves_rarely) return checkpoint_if_due(self, record, group);
    worker->stats.checkpoints++;
    mw_log_copy_state(log, record, worker->context.state, group->state_size);
    return handle(worker, record);
}

mw_step mw_timewarp_process(mw_timewarp *self, mw_lp *lp, const mw_event *event) {
    mw_worker *worker = &self->worker;
    if (!mw_log_make_room(&worker->history.log, RECORD_ROOM)) {
        mw_event_release(NULL, event);
        return fail_for_memory(worker);
    }
    return process(self, mw_log_open_record(&worker->history.log, event), lp);
}

static mw_step straggle(mw_timewarp *self, mw_lp *lp, mw_key key) {
    mw_rollback(self, lp, &key);
    self->worker.credit = 0;
    return MW_AGAIN;
}

/* The queue's next event is beyond the horizon, though with a loose order another may not be. */
static mw_step look_further(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    mw_event event;
    if (!mw_pending_pop_before(worker, &self->throttle.horizon, &event)) {
        worker->credit = 0;
        return MW_AGAIN;
    }
    mw_lp *lp = mw_world_lp(&worker->world, event.target);
    if (mw_key_less(&lp->tip.key, &event.key)) return mw_timewarp_process(self, lp, &event);
    mw_pending_push(worker, &event);
    return straggle(self, lp, event.key);
}

MW_INLINE mw_step next(mw_worker *worker, bool inlined) {
    mw_timewarp *self = mw_timewarp_of(worker);
    if (MW_UNLIKELY(--worker->credit < 0)) return poll(self);
    const mw_event *event = mw_pending_peek(worker, inlined);
    if (MW_UNLIKELY(!event || !mw_key_less(&event->key, &self->throttle.horizon)))
        return look_further(self);
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key))) return straggle(self, lp, event->key);
    if (!mw_log_make_room(&worker->history.log, RECORD_ROOM)) return fail_for_memory(worker);
    mw_record *record = mw_log_open_record(&worker->history.log, event);
    mw_pending_pop(worker, event, inlined);
    return process(self, record, lp);
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    return next(worker, true);
}

/* The usual event needs no call: it is in order, has no flags and finds room in the log. */
mw_step mw_timewarp_next_default(mw_worker *worker) {
    mw_timewarp *self = mw_timewarp_of(worker);
    mw_default *queue = mw_pending_default(worker);
    mw_log *log = &worker->history.log;
    const mw_event *event = worker->credit > 0 ? mw_default_peek_usual(queue) : NULL;
    if (MW_UNLIKELY(!event || !(event->key.time < self->throttle.horizon.time) || event->flags ||
                    !mw_log_has_room(log, RECORD_ROOM)))
        return next_unusual(worker);
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key) ||
                    (group->saves_rarely && is_checkpoint_due(self, &lp->tip))))
        return next_unusual(worker);
    worker->credit--;
    mw_record *record = mw_log_open_record(log, event);
    mw_default_pop_usual(queue);
    mw_prefetch_ahead(&worker->world, queue);
    begin(worker, record, lp);
    if (group->saves_rarely) {
        lp->tip.unsaved_left--;
    } else {
        worker->stats.checkpoints++;
        mw_log_copy_state(log, record, worker->context.state, group->state_size);
    }
    return mw_step_show(worker, &record->event, &lp->core, 0);
}

mw_step mw_timewarp_next_general(mw_worker *worker) {
    return next(worker, false);
}
