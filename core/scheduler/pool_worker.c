#include "pool_worker.h"

#include "carousel.h"
#include "schedule_queue.h"

static uint32_t pool_of_worker(const mw_sim *sim, uint32_t worker) {
    return worker * sim->sharing->pool_count / sim->config.threads;
}

static mw_pool *own_pool(const mw_sharer *sharer) {
    return sharer->worker->sim->sharing->pools[sharer->pool];
}

static void check_turn(mw_sharer *sharer) {
    if (MW_UNLIKELY(sharer->turn.failed)) mw_out_of_memory(sharer->worker);
}

void mw_sharing_offer(mw_sharer *sharer, uint32_t pool, const mw_ticket *tickets, size_t count) {
    mw_sim *sim = sharer->worker->sim;
    mw_sharing *sharing = sim->sharing;
    sharing->pools[pool]->type->put(sharing->pools[pool], &sharer->turn, tickets, count);
    check_turn(sharer);
    if (!atomic_load(&sharing->listeners)) return;
    for (uint32_t i = 0; i < sim->config.threads; i++) {
        mw_sharer *other = &sharing->sharers[i];
        if (other->pool != pool || !atomic_load(&other->listening) ||
            !atomic_exchange(&other->listening, false))
            continue;
        mw_doorbell_ring(&sim->inboxes[i].bell);
        return;
    }
}

/* The LP will be looked at by the key `due`. */
static bool deliver(mw_sharer *sharer, const mw_event *event, const mw_key *due) {
    const mw_sim *sim = sharer->worker->sim;
    mw_desk *desk = mw_sharing_desk(sharer->worker, event->target);
    mw_turn_lock(&sharer->turn, &desk->lock);
    bool delivered = MW_PUSH(desk->mail, *event);
    mw_key_lower(&desk->due, due);
    bool issued = mw_desk_issue(desk, own_pool(sharer), &sharer->turn);
    mw_ticket ticket = {desk->due, event->target};
    pthread_mutex_unlock(&desk->lock);
    check_turn(sharer);
    if (issued)
        mw_sharing_offer(sharer, pool_of_worker(sim, mw_world_owner(&sim->world, ticket.id)),
                         &ticket, 1);
    return delivered;
}

static bool push(mw_queue *queue, const mw_event *event) {
    mw_sharer *sharer = (mw_sharer *)queue;
    mw_worker *worker = sharer->worker;
    bool anti = event->flags & MW_IS_ANTI, claimed = sharer->desk && event->target == sharer->id;
    /* When memory is short, what a rollback cancels must not wait for its time to be freed. */
    bool urgent = anti && sharer->desk && worker->meter.pressure == MW_OVER_LIMIT &&
                  sharer->duty == MW_TAKING_TURNS && mw_key_less(&sharer->ticket, &event->key);
    const mw_key *due = urgent ? &sharer->ticket : &event->key;
    mw_key_lower(sharer->turn.shown, due);
    if (claimed && anti) return MW_PUSH(worker->optimism.antis, *event);
    bool pushed = claimed ? mw_desk_push(sharer->desk, event) : deliver(sharer, event, due);
    queue->count += pushed && !(event->flags & (MW_IS_ANTI | MW_IS_REWIND));
    return pushed;
}

static bool minimum(mw_queue *queue, mw_key *key) {
    mw_sharer *sharer = (mw_sharer *)queue;
    mw_pool *pool = own_pool(sharer);
    *key = pool->type->minimum(pool, &sharer->turn);
    check_turn(sharer);
    return true;
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    (void)target;
    bool found = mw_desk_cancel(((mw_sharer *)queue)->desk, key, removed);
    queue->count -= found;
    return found;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    size_t count = mw_desk_cancel_range(((mw_sharer *)queue)->desk, range, removed, argument);
    queue->count -= count;
    return count;
}

static void collect(mw_queue *queue, const mw_key *gvt) {
    mw_sharer *sharer = (mw_sharer *)queue;
    mw_pool *pool = own_pool(sharer);
    if (pool->type->collect) queue->comparisons += pool->type->collect(pool, &sharer->turn, gvt);
}

void mw_sharing_rewind(mw_worker *worker, uint32_t id, const mw_key *key) {
    mw_worker_push(worker, &(mw_event){.key = *key, .target = id, .flags = MW_IS_REWIND});
}

void mw_sharing_forget_undone(mw_sharer *sharer) {
    for (; sharer->undone_count; sharer->undone_count--) {
        mw_record *record = sharer->undone;
        sharer->undone = record->tip.record;
        __atomic_fetch_or(&record->flags, MW_UNDONE, __ATOMIC_RELEASE);
    }
}

mw_status mw_sharing_stow(mw_worker *worker, const void *bytes, size_t size) {
    mw_desk *desk = worker->sharer->desk;
    size_t before = desk->stowed.capacity;
    worker->sharer->stowing = false;
    if (!MW_RESERVE(desk->stowed, size + 1)) return mw_out_of_memory(worker);
    if (size) memcpy(desk->stowed.at, bytes, size);
    desk->stowed.count = size;
    worker->meter.stowed += desk->stowed.capacity - before;
    return MW_OK;
}

typedef struct vigil {
    mw_worker *worker;
    mw_ready *ready;
} vigil;

static bool has_ticket_or_news(void *argument) {
    const vigil *watch = argument;
    return !atomic_load(&watch->worker->sharer->listening) || watch->ready(watch->worker);
}

void mw_sharing_wait(mw_worker *worker, mw_ready *ready) {
    mw_sharing *sharing = worker->sim->sharing;
    atomic_store(&worker->sharer->listening, true);
    atomic_fetch_add(&sharing->listeners, 1);
    mw_key next = mw_worker_minimum(worker);
    if (!mw_key_less(&next, &worker->optimism.horizon))
        mw_worker_wait(worker, has_ticket_or_news, &(vigil){worker, ready});
    atomic_fetch_sub(&sharing->listeners, 1);
    atomic_store(&worker->sharer->listening, false);
}

void mw_sharing_join(mw_worker *worker) {
    static const mw_queue_type stand_in = {.push = push,
                                           .minimum = minimum,
                                           .cancel = cancel,
                                           .cancel_range = cancel_range,
                                           .collect = collect};
    mw_sharing *sharing = worker->sim->sharing;
    mw_sharer *sharer = worker->sharer = &sharing->sharers[worker->number];
    sharer->home = worker->queue;
    sharer->queue = *worker->queue;
    sharer->queue.type = &stand_in;
    worker->queue = &sharer->queue;
    worker->default_queue = false;
    worker->world.owners = sharing->routes;
    worker->address = 0;
}

void mw_sharing_leave(mw_worker *worker) {
    mw_sharer *sharer = worker->sharer;
    if (!sharer) return;
    mw_sharing_forget_undone(sharer);
    worker->sharer = NULL;
    worker->queue = sharer->home;
    worker->queue->comparisons = sharer->queue.comparisons;
    worker->default_queue = worker->queue->type == &mw_default_queue;
    worker->world.owners = worker->sim->world.owners;
    worker->address = worker->number;
}

static bool create_pools(mw_sim *sim) {
    mw_sharing *sharing = sim->sharing;
    sharing->pools = calloc(sharing->pool_count, sizeof(mw_pool *));
    for (uint32_t i = 0; sharing->pools && i < sharing->pool_count; i++) {
        char error[128];
        sharing->pools[i] =
            sim->scheduler->has_bags
                ? mw_carousel_create(&sim->world, sim->config.threads, sim->communities)
                : mw_schedule_queue_create(mw_sim_create_queue(sim, error, sizeof error));
        if (!sharing->pools[i]) return false;
    }
    return sharing->pools != NULL;
}

static bool create_routes(mw_sim *sim) {
    uint32_t *routes = sim->sharing->routes = calloc(sim->world.lp_count + 1, sizeof *routes);
    for (uint32_t i = 0; routes && i < sim->world.lp_count; i++)
        if (sim->world.owners[i] >= sim->config.threads) routes[i] = sim->world.owners[i];
    return routes != NULL;
}

bool mw_sharing_create(mw_sim *sim) {
    mw_sharing *sharing = sim->sharing = mw_cache_lines(1, sizeof *sharing);
    if (!sharing) return false;
    pthread_mutex_init(&sharing->hold_lock, NULL);
    sharing->pool_count = sim->config.schedule_queues ? sim->config.schedule_queues : 1;
    sharing->sharers = mw_cache_lines(sim->config.threads, sizeof *sharing->sharers);
    sharing->desks = mw_pages_map(sim->world.slot_count * sizeof *sharing->desks);
    for (uint32_t i = 0; sharing->desks && i < sim->world.slot_count; i++)
        mw_desk_init(&sharing->desks[i]);
    for (uint32_t i = 0; sharing->sharers && i < sim->config.threads; i++) {
        mw_worker *worker = sharing->sharers[i].worker = sim->workers[i];
        sharing->sharers[i].pool = pool_of_worker(sim, i);
        sharing->sharers[i].turn =
            (mw_turn){.shown = &worker->outbox.least, .waited = &worker->stats.lock_wait};
    }
    return sharing->sharers && sharing->desks && create_pools(sim) &&
           (!sim->cluster || create_routes(sim));
}

void mw_sharing_destroy(mw_sim *sim) {
    mw_sharing *sharing = sim->sharing;
    if (!sharing) return;
    for (uint32_t i = 0; sharing->sharers && i < sim->config.threads; i++) {
        mw_sharing_leave(sim->workers[i]);
        free(sharing->sharers[i].turn.tickets.at);
        free(sharing->sharers[i].returns.at);
        free(sharing->sharers[i].mail.at);
    }
    for (uint32_t i = 0; sharing->pools && i < sharing->pool_count && sharing->pools[i]; i++)
        sharing->pools[i]->type->destroy(sharing->pools[i]);
    for (uint32_t i = 0; sharing->desks && i < sim->world.slot_count; i++)
        mw_desk_release(&sharing->desks[i]);
    mw_pages_unmap(sharing->desks, sim->world.slot_count * sizeof *sharing->desks);
    mw_holds_free(sharing->holds);
    pthread_mutex_destroy(&sharing->hold_lock);
    free(sharing->routes);
    free(sharing->pools);
    free(sharing->sharers);
    free(sharing);
}
