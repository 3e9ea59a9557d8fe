#include "coast.h"

#include "core/support/clock.h"
#include "core/worker/actions.h"
#include "core/worker/step.h"

/* Plans the replay and restores its checkpoint, or has the model do so. */
static mw_step restore(mw_timewarp *self, const mw_record *goal) {
    mw_worker *worker = &self->worker;
    mw_coasting *coasting = &self->coasting;
    mw_lp *lp = mw_world_lp(&worker->world, goal->event.target);
    /* A deeper rollback has a goal of its own, and may have freed payloads on the way to this one.
     */
    if (!mw_key_equal(&lp->tip.key, &goal->tip.key)) return MW_AGAIN;
    const mw_record *record = goal;
    while (!record->checkpoint) {
        record = record->tip.record;
        if (MW_PUSH(coasting->path, record)) continue;
        mw_out_of_memory(worker);
        return MW_AGAIN;
    }
    coasting->core = record->core;
    coasting->goal = goal;
    if (record->checkpoint_size >= MW_LARGE_STATE && !coasting->began)
        coasting->began = mw_nanoseconds();
    mw_step_focus(worker, &record->event, lp, &coasting->core);
    if (worker->world.groups.at[lp->group].own_state) {
        worker->context.bytes = record->checkpoint;
        worker->context.size = record->checkpoint_size;
        return MW_RESTORE;
    }
    memcpy(worker->context.state, record->checkpoint, record->checkpoint_size);
    return MW_AGAIN;
}

/* Readies what the handler will ask for again. False if memory ran out. */
static bool recall(mw_history *history, const mw_record *record) {
    history->answers.count = history->streams.count = 0;
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous) {
        bool is_answer = entry->type == MW_TIMER_CANCELLED || entry->type == MW_TIMER_MISSED;
        if (is_answer && !MW_PUSH(history->answers, entry->type == MW_TIMER_CANCELLED))
            return false;
        if (entry->type == MW_STREAM_USED &&
            !mw_streams_add(&history->streams, entry->stream.name, &entry->stream.random))
            return false;
    }
    return true;
}

static mw_step replay(mw_timewarp *self, const mw_record *record) {
    mw_worker *worker = &self->worker;
    mw_coasting *coasting = &self->coasting;
    mw_core_advance(&coasting->core, record->tip.key.time, record->event.key.time);
    if (record->flags & MW_SKIPPED) return MW_AGAIN;
    if (!recall(&worker->history, record)) {
        mw_out_of_memory(worker);
        return MW_AGAIN;
    }
    worker->stats.coasted++;
    mw_step_focus(worker, &record->event, worker->focus.lp, &coasting->core);
    return mw_step_show(worker, &record->event, &coasting->core, MW_ANY_FLAGS);
}

static void account(mw_timewarp *self) {
    int64_t took = mw_nanoseconds() - self->coasting.began;
    self->coasting.began = 0;
    self->polling.burst_clock += took;
    if (self->scheduler->shares_lps) return;
    mw_caution_recovered(&self->throttle.caution, took);
}

mw_step mw_coast(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    mw_coasting *coasting = &self->coasting;
    mw_step step = MW_AGAIN;
    while (step == MW_AGAIN) {
        if (mw_is_aborted(worker->common)) return mw_worker_done(worker);
        worker->mode = MW_MUTED;
        if (coasting->path.count) {
            step = replay(self, coasting->path.at[--coasting->path.count]);
        } else if (coasting->goal) {
            if (memcmp(&coasting->core, &coasting->goal->core, sizeof coasting->core) != 0)
                mw_diverge(worker, "it drew or sent something else");
            coasting->goal = NULL;
        } else if (coasting->reached < coasting->goals.count) {
            step = restore(self, coasting->goals.at[coasting->reached++]);
        } else {
            coasting->reached = coasting->goals.count = 0;
            worker->mode = MW_LOGGED;
            if (coasting->began) account(self);
            break;
        }
    }
    return step;
}
