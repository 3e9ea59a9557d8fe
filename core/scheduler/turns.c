/* The Time Warp loop of the schedulers with pools: take a turn's tickets, claim each LP, read its
 * mail, run its events and put it back.
 *
 * State that the model keeps is stowed at the desk after every event, since the thread that has it
 * may be busy when another needs it. Between phases all is as `owned` would have left it. */
#include "core/engine/timewarp/poll.h"
#include "core/engine/timewarp/rollback.h"
#include "pool_worker.h"

static mw_lp *claimed_lp(const mw_worker *worker) {
    return mw_world_lp(&worker->world, worker->sharer->id);
}

static bool keeps_own_state(const mw_worker *worker) {
    return worker->world.groups.at[claimed_lp(worker)->group].own_state;
}

static void sit(mw_worker *worker, uint32_t id) {
    mw_sharer *sharer = worker->sharer;
    sharer->desk = mw_sharing_desk(worker, id);
    sharer->id = id;
    sharer->handled = 0;
}

/* For a step that belongs to no event. A failure in it aborts, since nothing could undo it. */
static void focus_outside_event(mw_worker *worker) {
    mw_lp *lp = claimed_lp(worker);
    worker->own = (mw_event){.key.time = fmax(lp->tip.key.time, 0), .target = worker->sharer->id};
    mw_worker_focus(worker, &worker->own, lp, &lp->core);
    worker->mode = MW_INERT;
}

static mw_step stow(mw_worker *worker) {
    worker->sharer->changed = false;
    worker->sharer->stowing = true;
    worker->sharer->desk->resident = worker->number;
    return MW_SAVE;
}

static bool must_fetch(const mw_worker *worker) {
    return worker->sharer->desk->resident != worker->number && keeps_own_state(worker);
}

static mw_step fetch(mw_worker *worker) {
    mw_desk *desk = worker->sharer->desk;
    focus_outside_event(worker);
    worker->context.bytes = desk->stowed.at;
    worker->context.size = desk->stowed.count;
    desk->resident = worker->number;
    return MW_RESTORE;
}

/* Called with the desk's lock, which it releases. */
static void read_mail(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    mw_desk *desk = sharer->desk;
    size_t count = desk->mail.count;
    bool room = MW_RESERVE(sharer->mail, count);
    if (room && count) memcpy(sharer->mail.at, desk->mail.at, count * sizeof(mw_event));
    if (room) desk->mail.count = 0;
    desk->due = mw_key_after_all();
    pthread_mutex_unlock(&desk->lock);
    if (!room) mw_out_of_memory(worker);
    for (size_t i = 0; room && i < count; i++) {
        const mw_event *event = &sharer->mail.at[i];
        if (event->flags & MW_IS_REWIND) {
            mw_rollback(worker, claimed_lp(worker), &event->key);
        } else if (event->flags & MW_IS_ANTI) {
            mw_take_back(worker, event);
        } else if (!mw_desk_push(desk, event)) {
            mw_event_release(NULL, event);
            mw_out_of_memory(worker);
        }
    }
}

/* The steps that finish the claimed LP's rollbacks; MW_AGAIN when there are no more. */
static mw_step recover(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (mw_must_coast(worker)) {
        mw_step step = mw_coast(worker);
        if (step != MW_AGAIN) return step;
        sharer->desk->resident = worker->number;
        sharer->changed = keeps_own_state(worker);
    }
    mw_sharing_forget_undone(sharer);
    return MW_AGAIN;
}

/* Called with the desk's lock, which it releases. */
static void return_ticket(mw_worker *worker, mw_desk *desk, uint32_t id) {
    mw_sharer *sharer = worker->sharer;
    bool issued = mw_desk_issue(desk, worker->sim->sharing->pools[sharer->pool], &sharer->turn);
    mw_ticket ticket = {desk->due, id};
    pthread_mutex_unlock(&desk->lock);
    if (sharer->turn.failed || (issued && !MW_PUSH(sharer->returns, ticket)))
        mw_out_of_memory(worker);
}

static mw_step vacate(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    mw_desk *desk = sharer->desk;
    /* What the LP sent to other ranks must leave before anything that it sends from elsewhere. */
    if (worker->outbox.touched_count) mw_outbox_flush(&worker->outbox);
    sharer->desk = NULL;
    mw_turn_lock(&sharer->turn, &desk->lock);
    mw_desk_vacate(desk);
    return_ticket(worker, desk, sharer->id);
    return MW_AGAIN;
}

static void end_turn(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    mw_pool *pool = worker->sim->sharing->pools[sharer->pool];
    if (sharer->returns.count)
        mw_sharing_offer(sharer, sharer->pool, sharer->returns.at, sharer->returns.count);
    if (pool->type->finish) pool->type->finish(pool, &sharer->turn);
    sharer->returns.count = sharer->turn.tickets.count = sharer->next_ticket = 0;
}

/* The first event must be as early as the ticket promised, or other LPs should go before it. */
static bool is_in_turn(mw_worker *worker, const mw_event *event) {
    const mw_sharer *sharer = worker->sharer;
    if (!event || sharer->handled == sharer->turn.chain) return false;
    mw_sharing_heed_holds(worker);
    if (!mw_key_less(&event->key, &worker->limit)) return false;
    if (!sharer->handled) return !mw_key_less(&sharer->ticket, &event->key);
    return mw_key_less(&event->key, &sharer->turn.edge);
}

static mw_step run(mw_worker *worker, mw_lp *lp, mw_event event) {
    mw_sharer *sharer = worker->sharer;
    mw_desk *desk = sharer->desk;
    mw_desk_pop(desk);
    sharer->queue.count--;
    sharer->handled++;
    sharer->changed = keeps_own_state(worker);
    worker->optimism.credit--;
    if (desk->recorder != worker->number) {
        /* A checkpoint keeps the path of any coasting forward inside one log. */
        lp->tip.since = 0;
        desk->recorder = worker->number;
        worker->stats.migrations++;
    }
    mw_step step = mw_timewarp_process(worker, lp, &event);
    if (step != MW_SAVE) return step;
    mw_save(&worker->context, desk->stowed.at, desk->stowed.count);
    return MW_AGAIN;
}

static mw_step serve(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (sharer->changed) return stow(worker);
    if (MW_UNLIKELY(sharer->undone_count)) {
        mw_step step = recover(worker);
        if (step != MW_AGAIN || !sharer->changed) return step;
        focus_outside_event(worker);
        return stow(worker);
    }
    const mw_event *event = mw_desk_peek(sharer->desk);
    if (!is_in_turn(worker, event)) return vacate(worker);
    mw_lp *lp = claimed_lp(worker);
    if (MW_UNLIKELY(!mw_key_less(&lp->tip.key, &event->key))) {
        mw_key straggler = event->key;
        mw_rollback(worker, lp, &straggler);
        return MW_AGAIN;
    }
    return must_fetch(worker) ? fetch(worker) : run(worker, lp, *event);
}

static mw_step claim(mw_worker *worker, const mw_ticket *ticket) {
    mw_sharer *sharer = worker->sharer;
    mw_desk *desk = mw_sharing_desk(worker, ticket->id);
    mw_turn_lock(&sharer->turn, &desk->lock);
    if (mw_desk_redeem(desk, worker->sim->sharing->pools[sharer->pool], &ticket->key)) {
        sit(worker, ticket->id);
        sharer->ticket = *(mw_key_less(&desk->due, &ticket->key) ? &desk->due : &ticket->key);
        read_mail(worker);
    } else {
        worker->optimism.credit--;
        return_ticket(worker, desk, ticket->id);
    }
    return MW_AGAIN;
}

static bool all_halted(void *argument) {
    mw_sim *sim = argument;
    return atomic_load(&sim->sharing->halted) % sim->config.threads == 0 || mw_sim_aborted(sim);
}

/* Other threads may not yet have seen that GVT is final. */
static mw_step halt(mw_worker *worker) {
    mw_sim *sim = worker->sim;
    if (mw_sim_aborted(sim)) return MW_AGAIN;
    if ((atomic_fetch_add(&sim->sharing->halted, 1) + 1) % sim->config.threads == 0)
        mw_sim_wake(sim);
    while (!all_halted(sim)) mw_worker_wait(worker, all_halted, sim);
    worker->sharer->duty = MW_REWINDING;
    worker->cursor = 0;
    return MW_AGAIN;
}

static mw_step take_turns(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    mw_turn *turn = &sharer->turn;
    if (sharer->desk) return serve(worker);
    if (sharer->next_ticket < turn->tickets.count)
        return claim(worker, &turn->tickets.at[sharer->next_ticket++]);
    end_turn(worker);
    if (worker->optimism.credit <= 0) {
        mw_poll_outcome outcome = mw_poll(worker);
        if (outcome == MW_OVER) return halt(worker);
        if (outcome == MW_MEASURE) return mw_meter_read(worker);
    }
    const mw_sim *sim = worker->sim;
    turn->chain = 1;
    turn->edge = worker->optimism.horizon;
    sim->scheduler->plan(sim->sharing->pools[sharer->pool], &sim->config, turn);
    if (turn->failed) mw_out_of_memory(worker);
    if (!turn->tickets.count) worker->optimism.credit = 0;
    return MW_AGAIN;
}

/* Sits at the worker's next LP. False after the last. */
static bool sit_next(mw_worker *worker) {
    bool any = mw_worker_advance(worker);
    worker->sharer->desk = NULL;
    if (any) sit(worker, worker->cursor);
    return any;
}

static mw_step load(mw_worker *worker) {
    if (worker->sharer->desk) vacate(worker);
    if (!sit_next(worker)) {
        worker->sharer->duty = MW_TAKING_TURNS;
        return MW_AGAIN;
    }
    mw_desk *desk = worker->sharer->desk;
    if (claimed_lp(worker)->tip.key.time < 0) desk->recorder = worker->number;
    if (!keeps_own_state(worker)) return MW_AGAIN;
    focus_outside_event(worker);
    return stow(worker);
}

/* Undoes whatever lies beyond the final GVT. Each worker keeps the claims on its own LPs. */
static mw_step rewind_to_gvt(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (sharer->undone_count) return recover(worker);
    if (!sit_next(worker)) {
        mw_settle(worker);
        sharer->duty = MW_UNLOADING;
        sharer->changed = false;
        worker->cursor = 0;
        return MW_AGAIN;
    }
    pthread_mutex_lock(&sharer->desk->lock);
    sharer->desk->claimed = true;
    pthread_mutex_unlock(&sharer->desk->lock);
    mw_rollback(worker, claimed_lp(worker), &worker->optimism.gvt);
    return MW_AGAIN;
}

static mw_step unload(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (!sit_next(worker)) {
        if (!worker->number) mw_holds_adopt(worker);
        mw_sharing_leave(worker);
        mw_commit(worker, true);
        return mw_worker_done(worker);
    }
    pthread_mutex_lock(&sharer->desk->lock);
    read_mail(worker);
    mw_event_list *pending = &sharer->desk->pending;
    mw_queue *home = sharer->home;
    while (pending->count && !home->failed &&
           home->type->push(home, &pending->at[pending->count - 1]))
        pending->count--;
    if (pending->count || home->failed) mw_out_of_memory(worker);
    return must_fetch(worker) ? fetch(worker) : MW_AGAIN;
}

mw_step mw_next_in_turn(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (MW_UNLIKELY(sharer->stowing)) {
        sharer->stowing = false;
        if (worker->mode != MW_LOGGED || !(worker->record->flags & MW_FAILED_STEP))
            mw_sim_abort(worker->sim, MW_UNANSWERED_SAVE);
    }
    if (MW_UNLIKELY(mw_sim_aborted(worker->sim))) return mw_worker_done(worker);
    if (worker->mode == MW_INERT) worker->mode = MW_LOGGED;
    if (MW_LIKELY(sharer->duty == MW_TAKING_TURNS)) return take_turns(worker);
    if (sharer->duty == MW_LOADING) return load(worker);
    return sharer->duty == MW_REWINDING ? rewind_to_gvt(worker) : unload(worker);
}

mw_step mw_start_turns(mw_worker *worker) {
    mw_queue *queue = worker->queue;
    mw_sharing_join(worker);
    mw_poll_start(worker);
    worker->sharer->duty = MW_LOADING;
    worker->cursor = 0;
    worker->stage = mw_next_in_turn;
    for (const mw_event *event; (event = queue->type->peek(queue)); queue->type->pop(queue))
        if (!mw_desk_push(mw_sharing_desk(worker, event->target), event)) break;
    if (queue->count || queue->failed)
        mw_out_of_memory(worker);
    else if (queue->type->collect)
        queue->type->collect(queue, &worker->optimism.gvt);
    return MW_AGAIN;
}
