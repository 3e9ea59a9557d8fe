#include "turns.h"

#include "core/engine/timewarp/coast.h"
#include "core/engine/timewarp/commit.h"
#include "core/engine/timewarp/loop.h"
#include "core/engine/timewarp/poll.h"
#include "core/engine/timewarp/rollback.h"
#include "core/worker/memory_limit.h"
#include "core/worker/messages.h"
#include "core/worker/pending.h"
#include "core/worker/step.h"

static mw_lp *claimed_lp(const mw_pool_worker *self) {
    return mw_world_lp(&self->timewarp.worker.world, self->claim.id);
}

static bool keeps_own_state(const mw_pool_worker *self) {
    return self->timewarp.worker.world.groups.at[claimed_lp(self)->group].own_state;
}

static void take_claim(mw_pool_worker *self, uint32_t id) {
    self->claim.queue = mw_lp_queue_of(self, id);
    self->claim.id = id;
    self->claim.handled = 0;
}

/* For a step that belongs to no event. A failure in it aborts, since nothing could undo it. */
static void focus_outside_event(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_lp *lp = claimed_lp(self);
    worker->own = (mw_event){.key.time = fmax(lp->tip.key.time, 0), .target = self->claim.id};
    mw_step_focus(worker, &worker->own, lp, &lp->core);
    worker->mode = MW_INERT;
}

static mw_step ask_for_state(mw_pool_worker *self) {
    self->claim.changed = false;
    self->claim.saving = true;
    self->claim.queue->resident = self->timewarp.worker.number;
    return MW_SAVE;
}

static bool must_fetch(const mw_pool_worker *self) {
    return self->claim.queue->resident != self->timewarp.worker.number && keeps_own_state(self);
}

static mw_step fetch(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_lp_queue *queue = self->claim.queue;
    focus_outside_event(self);
    worker->context.bytes = queue->saved.at;
    worker->context.size = queue->saved.count;
    queue->resident = worker->number;
    return MW_RESTORE;
}

/* Called with the queue's lock, which it releases. */
static void take_incoming(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_lp_queue *queue = self->claim.queue;
    size_t count = queue->incoming.count;
    bool room = MW_RESERVE(self->incoming, count);
    if (room && count) memcpy(self->incoming.at, queue->incoming.at, count * sizeof(mw_event));
    if (room) queue->incoming.count = 0;
    queue->due = mw_key_after_all();
    pthread_mutex_unlock(&queue->lock);
    if (!room) mw_out_of_memory(worker);
    for (size_t i = 0; room && i < count; i++) {
        const mw_event *event = &self->incoming.at[i];
        if (event->flags & MW_IS_ROLLBACK) {
            mw_rollback(&self->timewarp, claimed_lp(self), &event->key);
        } else if (event->flags & MW_IS_ANTI) {
            mw_apply_anti(&self->timewarp, event);
        } else if (!mw_lp_queue_push(queue, event)) {
            mw_event_release(NULL, event);
            mw_out_of_memory(worker);
        }
    }
}

/* The steps that finish the claimed LP's rollbacks; MW_AGAIN when there are no more. */
static mw_step recover(mw_pool_worker *self) {
    if (mw_must_coast(&self->timewarp)) {
        mw_step step = mw_coast(&self->timewarp);
        if (step != MW_AGAIN) return step;
        self->claim.queue->resident = self->timewarp.worker.number;
        self->claim.changed = keeps_own_state(self);
    }
    mw_pool_forget_undone(self);
    return MW_AGAIN;
}

/* Called with the queue's lock, which it releases. */
static void return_activation(mw_pool_worker *self, mw_lp_queue *queue, uint32_t id) {
    bool activated = mw_lp_queue_activate(queue, mw_own_pool(self), &self->turn);
    mw_activation activation = {queue->due, id};
    pthread_mutex_unlock(&queue->lock);
    if (self->turn.failed || (activated && !MW_PUSH(self->returns, activation)))
        mw_out_of_memory(&self->timewarp.worker);
}

static mw_step release_claim(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_lp_queue *queue = self->claim.queue;
    /* What the LP sent to other ranks must leave before anything that it sends from elsewhere. */
    if (worker->messages.outbox.touched_count) mw_outbox_flush(&worker->messages.outbox);
    self->claim.queue = NULL;
    mw_turn_lock(&self->turn, &queue->lock);
    mw_lp_queue_unclaim(queue);
    return_activation(self, queue, self->claim.id);
    return MW_AGAIN;
}

static void end_turn(mw_pool_worker *self) {
    mw_pool *pool = mw_own_pool(self);
    if (self->returns.count) mw_pool_offer(self, self->pool, self->returns.at, self->returns.count);
    if (pool->type->finish) pool->type->finish(pool, &self->turn);
    self->returns.count = self->turn.activations.count = self->next_activation = 0;
}

/* The first event must be as early as the activation promised, or other LPs should go before it. */
static bool is_in_turn(mw_pool_worker *self, const mw_event *event) {
    mw_worker *worker = &self->timewarp.worker;
    if (!event || self->claim.handled == self->turn.chain) return false;
    if (MW_UNLIKELY(mw_stops_are_stale(&worker->stops))) mw_worker_limit(worker);
    if (!mw_key_less(&event->key, &worker->stops.limit)) return false;
    if (!self->claim.handled) return !mw_key_less(&self->claim.due, &event->key);
    return mw_key_less(&event->key, &self->turn.edge);
}

static mw_step run(mw_pool_worker *self, mw_lp *lp, mw_event event) {
    mw_worker *worker = &self->timewarp.worker;
    mw_lp_queue *queue = self->claim.queue;
    mw_lp_queue_pop(queue);
    self->stand_in.count--;
    self->claim.handled++;
    self->claim.changed = keeps_own_state(self);
    worker->credit--;
    if (queue->recorder != worker->number) {
        /* A checkpoint keeps the path of any coasting forward inside one log. */
        lp->tip.unsaved_left = 0;
        queue->recorder = worker->number;
        worker->stats.migrations++;
    }
    mw_step step = mw_timewarp_process(&self->timewarp, lp, &event);
    if (step != MW_SAVE) return step;
    mw_save(&worker->context, queue->saved.at, queue->saved.count);
    return MW_AGAIN;
}

static mw_step run_claimed(mw_pool_worker *self) {
    if (self->claim.changed) return ask_for_state(self);
    if (MW_UNLIKELY(self->claim.undone_count)) {
        mw_step step = recover(self);
        if (step != MW_AGAIN || !self->claim.changed) return step;
        focus_outside_event(self);
        return ask_for_state(self);
    }
    const mw_event *event = mw_lp_queue_peek(self->claim.queue);
    if (!is_in_turn(self, event)) return release_claim(self);
    mw_lp *lp = claimed_lp(self);
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key))) {
        mw_key straggler = event->key;
        mw_rollback(&self->timewarp, lp, &straggler);
        return MW_AGAIN;
    }
    return must_fetch(self) ? fetch(self) : run(self, lp, *event);
}

static mw_step claim(mw_pool_worker *self, const mw_activation *activation) {
    mw_lp_queue *queue = mw_lp_queue_of(self, activation->id);
    mw_turn_lock(&self->turn, &queue->lock);
    if (mw_lp_queue_claim(queue, mw_own_pool(self), &activation->key)) {
        take_claim(self, activation->id);
        self->claim.due =
            *(mw_key_less(&queue->due, &activation->key) ? &queue->due : &activation->key);
        take_incoming(self);
    } else {
        self->timewarp.worker.credit--;
        return_activation(self, queue, activation->id);
    }
    return MW_AGAIN;
}

static bool all_halted(void *argument) {
    mw_pool_worker *self = argument;
    mw_common *common = self->timewarp.worker.common;
    return atomic_load(&self->pools->halted) % common->config.threads == 0 || mw_is_aborted(common);
}

/* Other threads may not yet have seen that GVT is final. */
static mw_step halt(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_common *common = worker->common;
    if (mw_is_aborted(common)) return MW_AGAIN;
    if ((atomic_fetch_add(&self->pools->halted, 1) + 1) % common->config.threads == 0)
        mw_wake_workers(common);
    while (!all_halted(self)) mw_worker_wait(worker, all_halted, self);
    self->duty = MW_ROLLING_BACK;
    self->cursor = 0;
    return MW_AGAIN;
}

static mw_step take_turns(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    mw_turn *turn = &self->turn;
    if (self->claim.queue) return run_claimed(self);
    if (self->next_activation < turn->activations.count)
        return claim(self, &turn->activations.at[self->next_activation++]);
    end_turn(self);
    if (worker->credit <= 0) {
        mw_poll_outcome outcome = mw_poll(&self->timewarp);
        if (outcome == MW_OVER) return halt(self);
        if (outcome == MW_CHECK_MEMORY) return mw_memory_check(worker, self->timewarp.gvt.time);
    }
    const mw_common *common = worker->common;
    turn->chain = 1;
    turn->edge = self->timewarp.throttle.horizon;
    self->pools->scheduler->plan(mw_own_pool(self), &common->config, turn);
    if (turn->failed) mw_out_of_memory(worker);
    if (!turn->activations.count) worker->credit = 0;
    return MW_AGAIN;
}

/* Claims the worker's next LP. False after the last. */
static bool claim_next(mw_pool_worker *self) {
    bool any = mw_worker_next_lp(&self->timewarp.worker, &self->cursor);
    self->claim.queue = NULL;
    if (any) take_claim(self, self->cursor);
    return any;
}

static mw_step load(mw_pool_worker *self) {
    if (self->claim.queue) release_claim(self);
    if (!claim_next(self)) {
        self->duty = MW_TAKING_TURNS;
        return MW_AGAIN;
    }
    mw_lp_queue *queue = self->claim.queue;
    if (claimed_lp(self)->tip.key.time < 0) queue->recorder = self->timewarp.worker.number;
    if (!keeps_own_state(self)) return MW_AGAIN;
    focus_outside_event(self);
    return ask_for_state(self);
}

/* Undoes whatever lies beyond the final GVT. Each worker keeps the claims on its own LPs. */
static mw_step roll_back_to_gvt(mw_pool_worker *self) {
    if (self->claim.undone_count) return recover(self);
    if (!claim_next(self)) {
        mw_receive_last(&self->timewarp.worker, mw_receive_anti);
        self->duty = MW_UNLOADING;
        self->claim.changed = false;
        self->cursor = 0;
        return MW_AGAIN;
    }
    pthread_mutex_lock(&self->claim.queue->lock);
    self->claim.queue->claimed = true;
    pthread_mutex_unlock(&self->claim.queue->lock);
    mw_rollback(&self->timewarp, claimed_lp(self), &self->timewarp.gvt);
    return MW_AGAIN;
}

static mw_step unload(mw_pool_worker *self) {
    mw_worker *worker = &self->timewarp.worker;
    if (!claim_next(self)) {
        if (!worker->number) mw_stops_adopt(&worker->stops);
        mw_pool_leave(worker);
        mw_commit(&self->timewarp, true);
        return mw_worker_done(worker);
    }
    pthread_mutex_lock(&self->claim.queue->lock);
    take_incoming(self);
    mw_event_list *pending = &self->claim.queue->pending;
    mw_queue *own = self->own_queue;
    while (pending->count && !own->failed && own->type->push(own, &pending->at[pending->count - 1]))
        pending->count--;
    if (pending->count || own->failed) mw_out_of_memory(worker);
    return must_fetch(self) ? fetch(self) : MW_AGAIN;
}

mw_step mw_next_in_turn(mw_worker *worker) {
    mw_pool_worker *self = mw_pool_worker_of(worker);
    if (MW_UNLIKELY(self->claim.saving)) {
        self->claim.saving = false;
        if (worker->mode != MW_LOGGED || !(worker->history.record->flags & MW_FAILED_STEP))
            mw_abort(worker->common, MW_UNANSWERED_SAVE);
    }
    if (MW_UNLIKELY(mw_is_aborted(worker->common))) return mw_worker_done(worker);
    if (worker->mode == MW_INERT) worker->mode = MW_LOGGED;
    if (MW_LIKELY(self->duty == MW_TAKING_TURNS)) return take_turns(self);
    if (self->duty == MW_LOADING) return load(self);
    return self->duty == MW_ROLLING_BACK ? roll_back_to_gvt(self) : unload(self);
}

void mw_start_turns(mw_pool_worker *self) {
    mw_queue *queue = self->own_queue;
    self->duty = MW_LOADING;
    self->cursor = 0;
    for (const mw_event *event; (event = queue->type->peek(queue)); queue->type->pop(queue))
        if (!mw_lp_queue_push(mw_lp_queue_of(self, event->target), event)) break;
    if (queue->count || queue->failed)
        mw_out_of_memory(&self->timewarp.worker);
    else if (queue->type->collect)
        queue->type->collect(queue, &self->timewarp.gvt);
}
