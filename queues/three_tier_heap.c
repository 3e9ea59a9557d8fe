/* `3t-heap`: a heap of LPs, each with a sorted array of buckets, each of simultaneous events (Rao
 * and Higiro, 4.4). Simultaneous means of one time and depth.
 *
 * The heap changes only when an LP's first bucket does, so that bucket's events come out together.
 * A bucket is sorted once, when it is due. Its array is recycled through the store. */
#include "parts/directory.h"
#include "parts/heads.h"
#include "parts/run.h"

typedef struct bucket {
    double time;
    uint64_t depth;
    mw_events events;
    uint32_t first; /* those before it have left */
    bool sorted;
} bucket;

typedef struct lp {
    mw_head_index head_index;
    uint32_t count, capacity;
    bucket *buckets; /* the earliest last; none is empty */
} lp;

typedef struct three_tier_heap {
    mw_store store;
    mw_directory lps;
    mw_heads heap;
} three_tier_heap;

extern const mw_queue_type MW_QUEUE_TYPE(three_tier_heap);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    three_tier_heap *self =
        mw_store_create(&MW_QUEUE_TYPE(three_tier_heap), sizeof *self, error, error_size);
    if (!self) return NULL;
    mw_directory_init(&self->store, &self->lps, config->lp_count, sizeof(lp));
    return mw_store_finish(&self->store, error, error_size);
}

static void reschedule(three_tier_heap *self, lp *owner) {
    mw_key wave = {0};
    if (owner->count) {
        const bucket *due = &owner->buckets[owner->count - 1];
        wave = (mw_key){.time = due->time, .origin = MW_ZERO_DELAY + due->depth};
    }
    mw_heads_schedule((mw_order){&self->store, MW_COMPARE_WAVE}, &self->heap, &owner->head_index,
                      owner->count ? &wave : NULL);
}

/* Sets `index` to the key's bucket and returns true, or to where that bucket would go. */
static bool find_bucket(mw_store *store, const lp *owner, const mw_key *key, uint32_t *index) {
    uint64_t depth = mw_key_depth(key);
    uint32_t low = 0;
    for (uint32_t span = owner->count; span;) {
        uint32_t half = span / 2;
        const bucket *at = &owner->buckets[low + half];
        mw_count_comparison(store);
        bool later = at->time == key->time ? at->depth > depth : at->time > key->time;
        low += later ? half + 1 : 0;
        span = later ? span - half - 1 : half;
    }
    *index = low;
    return low < owner->count && owner->buckets[low].time == key->time &&
           owner->buckets[low].depth == depth;
}

static bool add_bucket(three_tier_heap *self, lp *owner, uint32_t index, const mw_event *event) {
    if (owner->count == owner->capacity) {
        bucket *grown =
            mw_store_grow(&self->store, owner->buckets, &owner->capacity, sizeof *grown);
        if (!grown) return false;
        owner->buckets = grown;
    }
    mw_events events = {0};
    if (!mw_events_append(&self->store, &events, event)) return false;
    bucket *at = &owner->buckets[index];
    memmove(at + 1, at, (owner->count - index) * sizeof *at);
    *at = (bucket){.time = event->key.time, .depth = mw_key_depth(&event->key), .events = events};
    if (index == owner->count++) reschedule(self, owner);
    return true;
}

static void drop_if_empty(three_tier_heap *self, lp *owner, uint32_t index) {
    bucket *at = &owner->buckets[index];
    if (at->first < at->events.count) return;
    mw_events_release(&self->store, &at->events);
    if (index == --owner->count)
        reschedule(self, owner);
    else
        memmove(at, at + 1, (owner->count - index) * sizeof *at);
}

static bool push(mw_queue *queue, const mw_event *event) {
    three_tier_heap *self = (three_tier_heap *)queue;
    lp *owner = mw_directory_get(&self->store, &self->lps, event->target);
    if (!owner) return false;
    uint32_t index;
    bool pushed;
    if (find_bucket(&self->store, owner, &event->key, &index)) {
        bucket *at = &owner->buckets[index];
        pushed = at->sorted ? mw_run_insert(mw_strict(&self->store), &at->events, &at->first, event)
                            : mw_events_append(&self->store, &at->events, event);
    } else {
        pushed = add_bucket(self, owner, index, event);
    }
    queue->count += pushed;
    return pushed;
}

static const mw_event *head_of(mw_store *store, const mw_head *entry) {
    lp *owner = (lp *)entry->head_index;
    bucket *due = &owner->buckets[owner->count - 1];
    if (!due->sorted) mw_run_sort(mw_strict(store), &due->events, due->first);
    due->sorted = true;
    return &due->events.items[due->first];
}

static const mw_event *peek(mw_queue *queue) {
    three_tier_heap *self = (three_tier_heap *)queue;
    return queue->count && !queue->failed ? head_of(&self->store, &self->heap.items[1]) : NULL;
}

static void pop(mw_queue *queue) {
    three_tier_heap *self = (three_tier_heap *)queue;
    lp *owner = (lp *)self->heap.items[1].head_index;
    owner->buckets[owner->count - 1].first++;
    queue->count--;
    drop_if_empty(self, owner, owner->count - 1);
}

/* Lowers `least` to the head of any LP at or under `index` that is in the root's wave. */
static MW_OUT_OF_LINE void lower_to_wave(three_tier_heap *self, size_t index, mw_key *least) {
    const mw_head *items = self->heap.items;
    if (index > self->heap.count || !mw_key_equal(&items[index].key, &items[1].key)) return;
    const mw_key *key = &head_of(&self->store, &items[index])->key;
    if (mw_before(mw_strict(&self->store), key, least)) *least = *key;
    lower_to_wave(self, 2 * index, least);
    lower_to_wave(self, 2 * index + 1, least);
}

static bool minimum(mw_queue *queue, mw_key *key) {
    const mw_event *next = peek(queue);
    if (!next) return false;
    *key = next->key;
    lower_to_wave((three_tier_heap *)queue, 1, key);
    return true;
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    three_tier_heap *self = (three_tier_heap *)queue;
    lp *owner = self->lps.records[target];
    uint32_t index;
    if (!owner || !find_bucket(&self->store, owner, key, &index)) return false;
    bucket *at = &owner->buckets[index];
    if (!mw_run_cancel(&at->events, &at->first, key, target, removed)) return false;
    queue->count--;
    drop_if_empty(self, owner, index);
    return true;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    three_tier_heap *self = (three_tier_heap *)queue;
    lp *owner = self->lps.records[range->target];
    mw_sieve sieve = {*range, removed, argument, 0};
    for (uint32_t index = owner ? owner->count : 0; index-- > 0;) {
        bucket *at = &owner->buckets[index];
        if (at->time < range->send_time) continue;
        mw_events_sift(&at->events, at->first, &sieve);
        drop_if_empty(self, owner, index);
    }
    queue->count -= sieve.count;
    return sieve.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const mw_directory *lps = &((const three_tier_heap *)queue)->lps;
    for (size_t id = 0; id < lps->size; id++) {
        const lp *owner = lps->records[id];
        for (uint32_t i = 0; owner && i < owner->count; i++)
            mw_events_each(&owner->buckets[i].events, owner->buckets[i].first, visit, argument);
    }
}

const mw_queue_type MW_QUEUE_TYPE(three_tier_heap) = {
    .name = "3t-heap",
    .summary = "a heap of LPs, each with sorted buckets of simultaneous events",
    .order = MW_ORDER_WAVE,
    .minimum = minimum,
    MW_PLAIN_METHODS,
};
