/* `ladder-lockfree`: a ladder queue whose Bottom is an unsorted compare-and-swap list (Gupta,
 * 5.1.4). All of Bottom precedes all that is in Top and the rungs. */
#include "ladder_lockfree.h"

#include "ladder_lockfree_list.h"
#include "parts/ladder.h"

typedef struct lockfree {
    mw_store store;
    mw_rungs rungs;
    mw_events bucket; /* on its way from a rung to Bottom */
    bool wants_least; /* the next `peek` follows a `minimum` */
    bool locked;      /* threads take their lock for Bottom too */
    arena nodes;
    _Atomic double bottom_until; /* no time up to this belongs above Bottom */
    list_head bottom;
} lockfree;

static void link_node(lockfree *self, uint32_t number) {
    while (!list_try_push(mw_strict(&self->store), &self->nodes, &self->bottom,
                          atomic_load(&self->bottom), number))
        continue;
}

static bool add_to_bottom(lockfree *self, const mw_event *event) {
    uint32_t number = arena_take(&self->store, &self->nodes);
    if (!number) return false;
    node_at(&self->nodes, number)->event = *event;
    link_node(self, number);
    return true;
}

static bool hand_over(lockfree *self, uint32_t number, mw_event *event) {
    if (!number) return false;
    *event = node_at(&self->nodes, number)->event;
    arena_give(&self->nodes, number);
    return true;
}

/* Lets Top take every time again. Changing the head fails any offer that saw the old bound. */
static void restart_if_empty(lockfree *self) {
    double until = atomic_exchange(&self->bottom_until, -1);
    uint64_t seen = atomic_load(&self->bottom);
    if (!(uint32_t)seen && list_swap(&self->bottom, seen, 0))
        mw_rungs_restart(&self->rungs);
    else
        atomic_store(&self->bottom_until, until);
}

/* Brings down the next bucket. False if there is none or memory ran out. */
static bool refill(lockfree *self) {
    if (self->store.queue.failed) return false;
    if (!mw_rungs_take(&self->rungs, &self->bucket)) {
        if (!self->store.queue.failed) restart_if_empty(self);
        return false;
    }
    double until = atomic_load(&self->bottom_until);
    for (; self->bucket.count; self->bucket.count--) {
        const mw_event *event = &self->bucket.items[self->bucket.count - 1];
        if (!add_to_bottom(self, event)) return false;
        until = fmax(until, event->key.time);
    }
    atomic_store(&self->bottom_until, until);
    return true;
}

static bool find_minimum(lockfree *self, mw_key *key) {
    while (!list_minimum(&self->nodes, &self->bottom, key))
        if (!refill(self)) return false;
    return !self->store.queue.failed;
}

/* Nodes taken off Bottom to get at those behind them, the last first. */
typedef struct passed {
    uint32_t first;
    size_t count;
} passed;

static void pass(lockfree *self, passed *chain, uint32_t number) {
    set_next(&self->nodes, number, chain->first);
    chain->first = number;
    chain->count++;
}

static void put_back(lockfree *self, const passed *chain) {
    for (uint32_t number = chain->first, next; number; number = next) {
        next = next_of(&self->nodes, number);
        link_node(self, number);
    }
}

/* Takes off the first node that is not after `least`; 0 if other threads have taken all such. If
 * it had to pass many, as in a bucket that the ladder could not split, they go back sorted, so that
 * the next search is short. */
static uint32_t take_least(lockfree *self, const mw_key *least) {
    mw_order order = mw_strict(&self->store);
    passed chain = {0};
    uint32_t number;
    while ((number = list_pop(&self->nodes, &self->bottom, NULL)) &&
           mw_before(order, least, &node_at(&self->nodes, number)->event.key))
        pass(self, &chain, number);
    if (chain.count > 2 * (size_t)self->rungs.config.threshold) {
        uint32_t unsorted = chain.first;
        chain.first = chain_sort(order, &self->nodes, &unsorted, chain.count);
    }
    put_back(self, &chain);
    return number;
}

static bool push(mw_queue *queue, const mw_event *event) {
    lockfree *self = (lockfree *)queue;
    mw_rung *rung;
    mw_bucket *bucket = mw_rungs_route(&self->rungs, event->key.time, &rung);
    bool pushed =
        bucket ? mw_rungs_add(&self->rungs, rung, bucket, event) : add_to_bottom(self, event);
    queue->count += pushed;
    return pushed;
}

static bool minimum(mw_queue *queue, mw_key *key) {
    lockfree *self = (lockfree *)queue;
    self->wants_least = true;
    return find_minimum(self, key);
}

static const mw_event *peek(mw_queue *queue) {
    lockfree *self = (lockfree *)queue;
    mw_key least;
    if (!find_minimum(self, &least)) return NULL;
    if (self->wants_least) link_node(self, take_least(self, &least));
    self->wants_least = false;
    return &node_at(&self->nodes, (uint32_t)atomic_load(&self->bottom))->event;
}

static void pop(mw_queue *queue) {
    lockfree *self = (lockfree *)queue;
    arena_give(&self->nodes, list_pop(&self->nodes, &self->bottom, NULL));
    queue->count--;
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    lockfree *self = (lockfree *)queue;
    mw_rung *rung;
    mw_bucket *bucket = mw_rungs_route(&self->rungs, key->time, &rung);
    bool found;
    if (bucket) {
        found = mw_bucket_cancel(&self->rungs.config.style, bucket, key, target, removed);
        if (found && rung) rung->count--;
    } else {
        passed chain = {0};
        uint32_t number;
        while ((number = list_pop(&self->nodes, &self->bottom, NULL)) &&
               !mw_event_is(&node_at(&self->nodes, number)->event, key, target))
            pass(self, &chain, number);
        put_back(self, &chain);
        found = hand_over(self, number, removed);
    }
    queue->count -= found;
    return found;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    lockfree *self = (lockfree *)queue;
    mw_range_filter filter = {*range, removed, argument, 0};
    mw_rungs_cancel_range(&self->rungs, &filter);
    passed chain = {0};
    for (uint32_t number; (number = list_pop(&self->nodes, &self->bottom, NULL));) {
        if (mw_filter_cancels(&filter, &node_at(&self->nodes, number)->event))
            arena_give(&self->nodes, number);
        else
            pass(self, &chain, number);
    }
    put_back(self, &chain);
    queue->count -= filter.count;
    return filter.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const lockfree *self = (const lockfree *)queue;
    mw_rungs_each(&self->rungs, visit, argument);
    mw_events_each(&self->bucket, 0, visit, argument);
    for (uint32_t at = (uint32_t)atomic_load(&self->bottom); at; at = next_of(&self->nodes, at))
        visit(argument, &node_at(&self->nodes, at)->event);
}

extern const mw_queue_type MW_QUEUE_TYPE(ladder_lockfree);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    mw_options options = {&MW_QUEUE_TYPE(ladder_lockfree), config, error, error_size, false};
    mw_rungs_config shape = mw_ladder_read_options(&options).rungs;
    shape.style.kind = mw_ladder_read_buckets(&options);
    bool locked = mw_options_flag(&options, "locked");
    if (options.failed) return NULL;
    lockfree *self = mw_store_create(options.type, sizeof *self, error, error_size);
    if (!self) return NULL;
    self->locked = locked;
    shape.style.store = &self->store;
    mw_rungs_init(&self->rungs, &shape);
    restart_if_empty(self);
    return &self->store.queue;
}

static const mw_queue_option lockfree_options[] = {
    MW_RUNGS_OPTIONS,
    MW_BUCKETS_OPTION,
    {"locked", "false", "whether threads that share the queue take its lock for Bottom too"},
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(ladder_lockfree) = {
    .name = "ladder-lockfree",
    .summary = "a ladder queue whose due bucket is an unsorted lock-free list; Time Warp only",
    .options = lockfree_options,
    .order = MW_ORDER_LOOSE,
    .minimum = minimum,
    MW_PLAIN_METHODS,
};

#ifndef MW_COUNTING
bool mw_is_lockfree(const mw_queue *queue) {
    return queue->type->create == create && !((const lockfree *)queue)->locked;
}

bool mw_lockfree_offer(mw_queue *queue, const mw_event *event) {
    lockfree *self = (lockfree *)queue;
    uint32_t number = 0;
    for (;;) {
        uint64_t seen = atomic_load(&self->bottom);
        if (event->key.time > atomic_load(&self->bottom_until)) break;
        if (!number) number = list_pop(&self->nodes, &self->nodes.spare, NULL);
        if (!number) break;
        node_at(&self->nodes, number)->event = *event;
        if (list_try_push(mw_strict(&self->store), &self->nodes, &self->bottom, seen, number))
            return true;
    }
    if (number) arena_give(&self->nodes, number);
    return false;
}

bool mw_lockfree_poll(mw_queue *queue, const mw_key *limit, mw_event *event) {
    lockfree *self = (lockfree *)queue;
    return hand_over(self, list_pop(&self->nodes, &self->bottom, limit), event);
}

bool mw_lockfree_take(mw_queue *queue, const mw_key *limit, mw_event *event) {
    lockfree *self = (lockfree *)queue;
    for (mw_key least; find_minimum(self, &least) && mw_key_less(&least, limit);)
        if (mw_lockfree_poll(queue, limit, event) ||
            hand_over(self, take_least(self, &least), event))
            return true;
    return false;
}
#endif
