/* The Time Warp event loop: take an event, record how to undo it, and show it to the model.
 * A straggler is noticed when it comes up, not when it arrives, so arrivals touch no LP. */
#include "poll.h"
#include "rollback.h"
#include "core/scheduler/pool_worker.h"

enum { RECORD_ROOM = sizeof(mw_record) + MW_MAX_COPIED_STATE };

static mw_stage next_default, next_general;

static mw_stage *main_stage(const mw_worker *worker) {
    if (worker->sharer) return mw_next_in_turn;
    return worker->default_queue ? next_default : next_general;
}

static mw_step coast_then_resume(mw_worker *worker) {
    mw_step step = mw_coast(worker);
    if (step == MW_AGAIN) worker->stage = main_stage(worker);
    return step;
}

static mw_step coast_then_end(mw_worker *worker) {
    mw_step step = mw_coast(worker);
    if (step != MW_AGAIN) return step;
    mw_commit(worker, true);
    return mw_worker_done(worker);
}

static void roll_to_gvt(void *argument, const mw_record *record) {
    mw_worker *worker = argument;
    mw_rollback(worker, mw_world_lp(&worker->world, record->event.target), &worker->optimism.gvt);
}

/* Undoes whatever lies beyond the final GVT, so that the state left is exactly the committed one.
 */
static mw_step wind_down(mw_worker *worker) {
    if (mw_sim_aborted(worker->sim)) return mw_worker_done(worker);
    mw_log_visit(&worker->log, roll_to_gvt, worker);
    mw_settle(worker);
    worker->stage = coast_then_end;
    return MW_AGAIN;
}

static mw_step attend(mw_worker *worker) {
    mw_poll_outcome outcome = mw_must_coast(worker) ? MW_COAST : mw_poll(worker);
    if (outcome == MW_OVER) return wind_down(worker);
    if (outcome == MW_MEASURE) return mw_meter_read(worker);
    if (outcome == MW_COAST) worker->stage = coast_then_resume;
    return MW_AGAIN;
}

static mw_step fail_for_memory(mw_worker *worker) {
    mw_out_of_memory(worker);
    return MW_AGAIN;
}

static mw_step fire_timer(mw_worker *worker, mw_record *record) {
    mw_timer timer;
    if (!mw_worker_fire(worker, worker->lp, &record->event.key, &timer)) {
        record->flags |= MW_SKIPPED;
        worker->stats.processed--;
        return MW_AGAIN;
    }
    mw_entry *entry = mw_worker_note(worker, MW_TIMER_FIRED, 0);
    if (entry) entry->timer = timer;
    return entry ? MW_EVENT : MW_AGAIN;
}

/* The state is safe: run the event of the newest record. */
MW_INLINE mw_step handle(mw_worker *worker, mw_record *record) {
    if (MW_UNLIKELY(record->event.flags & MW_IS_TIMER) && fire_timer(worker, record) != MW_EVENT)
        return MW_AGAIN;
    return mw_worker_show(worker, &record->event, worker->core, false);
}

static mw_step after_save(mw_worker *worker) {
    worker->stage = main_stage(worker);
    if (!(worker->record->flags & MW_UNSAVED)) return handle(worker, worker->record);
    if (!(worker->record->flags & MW_FAILED_STEP)) mw_sim_abort(worker->sim, MW_UNANSWERED_SAVE);
    worker->optimism.credit = 0;
    return MW_AGAIN;
}

mw_status mw_save(mw_context *context, const void *bytes, size_t size) {
    mw_worker *worker = (mw_worker *)context;
    bool stowing = worker->sharer && worker->sharer->stowing;
    if (worker->stage != after_save && !stowing) return MW_INVALID;
    if (size > MW_MAX_PAYLOAD) return MW_TOO_LARGE;
    if (stowing) return mw_sharing_stow(worker, bytes, size);
    if (!mw_log_checkpoint(&worker->log, worker->record, bytes, size))
        return mw_out_of_memory(worker);
    worker->record->flags &= ~(uint32_t)MW_UNSAVED;
    mw_tuning_saved(&worker->optimism.tuning, size, true);
    return MW_OK;
}

MW_INLINE bool is_checkpoint_due(const mw_worker *worker, const mw_lp_tip *tip) {
    return !tip->since || tip->since >= worker->optimism.tuning.checkpoint_period ||
           mw_serial_before(tip->base, worker->log.floor);
}

static mw_step checkpoint_if_due(mw_worker *worker, mw_record *record, const mw_lp_group *group) {
    mw_lp_tip *tip = &worker->lp->tip;
    if (!is_checkpoint_due(worker, tip)) {
        tip->since++;
        return handle(worker, record);
    }
    tip->since = 1;
    tip->base = worker->log.serial;
    worker->stats.checkpoints++;
    if (group->own_state) {
        record->flags |= MW_UNSAVED;
        worker->stage = after_save;
        return MW_SAVE;
    }
    mw_tuning_saved(&worker->optimism.tuning, group->state_size, false);
    if (!mw_log_checkpoint(&worker->log, record, worker->context.state, group->state_size))
        return fail_for_memory(worker);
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
        worker->sim->load[event->target - 1]++;
    }
    mw_core_advance(&lp->core, lp->tip.key.time, event->key.time);
    lp->tip.key = event->key;
    lp->tip.record = record;
    worker->record = record;
    worker->stats.processed++;
    mw_worker_focus(worker, event, lp, &lp->core);
}

MW_INLINE mw_step process(mw_worker *worker, mw_record *record, mw_lp *lp) {
    mw_log *log = &worker->log;
    begin(worker, record, lp);
    if (MW_UNLIKELY(record->event.flags & MW_HAS_BLOB)) {
        mw_log_note_effects(log, record);
        mw_log_weigh(log, record, record->event.payload.blob);
        worker->meter.payloads -= (int64_t)mw_event_blob_size(&record->event);
    }
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (group->saves_rarely) return checkpoint_if_due(worker, record, group);
    worker->stats.checkpoints++;
    mw_log_copy_state(log, record, worker->context.state, group->state_size);
    return handle(worker, record);
}

mw_step mw_timewarp_process(mw_worker *worker, mw_lp *lp, const mw_event *event) {
    if (!mw_log_make_room(&worker->log, RECORD_ROOM)) {
        mw_event_release(NULL, event);
        return fail_for_memory(worker);
    }
    return process(worker, mw_log_open_record(&worker->log, event), lp);
}

static mw_step straggle(mw_worker *worker, mw_lp *lp, mw_key key) {
    mw_rollback(worker, lp, &key);
    worker->optimism.credit = 0;
    return MW_AGAIN;
}

/* The queue's next event is beyond the horizon, though with a loose order another may not be. */
static mw_step look_further(mw_worker *worker) {
    mw_event event;
    if (!mw_worker_dig(worker, &worker->optimism.horizon, &event)) {
        worker->optimism.credit = 0;
        return MW_AGAIN;
    }
    mw_lp *lp = mw_world_lp(&worker->world, event.target);
    if (mw_key_less(&lp->tip.key, &event.key)) return mw_timewarp_process(worker, lp, &event);
    mw_worker_push(worker, &event);
    return straggle(worker, lp, event.key);
}

MW_INLINE mw_step next(mw_worker *worker, bool inlined) {
    if (MW_UNLIKELY(--worker->optimism.credit < 0)) return attend(worker);
    const mw_event *event = mw_worker_peek(worker, inlined);
    if (MW_UNLIKELY(!event || !mw_key_less(&event->key, &worker->optimism.horizon)))
        return look_further(worker);
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key)))
        return straggle(worker, lp, event->key);
    if (!mw_log_make_room(&worker->log, RECORD_ROOM)) return fail_for_memory(worker);
    mw_record *record = mw_log_open_record(&worker->log, event);
    mw_worker_pop(worker, event, inlined);
    return process(worker, record, lp);
}

MW_OUTLINE static mw_step next_unusual(mw_worker *worker) {
    return next(worker, true);
}

/* The usual event needs no call: it is in order, has no flags and finds room in the log. */
static mw_step next_default(mw_worker *worker) {
    mw_default *queue = (mw_default *)worker->queue;
    mw_log *log = &worker->log;
    const mw_event *event = worker->optimism.credit > 0 ? mw_default_peek_usual(queue) : NULL;
    if (MW_UNLIKELY(!event || !(event->key.time < worker->optimism.horizon.time) || event->flags ||
                    !mw_log_has_room(log, RECORD_ROOM)))
        return next_unusual(worker);
    mw_lp *lp = mw_world_lp(&worker->world, event->target);
    const mw_lp_group *group = &worker->world.groups.at[lp->group];
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key) ||
                    (group->saves_rarely && is_checkpoint_due(worker, &lp->tip))))
        return next_unusual(worker);
    worker->optimism.credit--;
    mw_record *record = mw_log_open_record(log, event);
    mw_default_pop_usual(queue);
    mw_prefetch_ahead(&worker->world, queue);
    begin(worker, record, lp);
    if (group->saves_rarely) {
        lp->tip.since++;
    } else {
        worker->stats.checkpoints++;
        mw_log_copy_state(log, record, worker->context.state, group->state_size);
    }
    return mw_worker_show(worker, &record->event, &lp->core, true);
}

static mw_step next_general(mw_worker *worker) {
    return next(worker, false);
}

mw_step mw_start_timewarp(mw_worker *worker) {
    mw_poll_start(worker);
    worker->mode = MW_LOGGED;
    worker->stage = main_stage(worker);
    return MW_AGAIN;
}
