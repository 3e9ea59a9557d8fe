/* `3t-heap`: a heap of LPs, each with a sorted array of buckets, each of simultaneous events (Rao
 * and Higiro, 4.4). Simultaneous means of one time and depth.
 *
 * The heap changes only when an LP's first bucket does, so that bucket's events come out together.
 * The paper takes a bucket whole and in no order. Here an LP's events have a total order, so a
 * bucket is sorted once, when it is due. Its array is recycled through the store. */
#include "parts/directory.h"
#include "parts/run.h"
#include "parts/ties.h"

typedef struct bucket {
    double time;
    uint64_t depth;
    mw_events events;
    uint32_t first; /* those before it have left */
    bool sorted;
} bucket;

typedef struct lp {
    mw_head_index head_index, tie_index;
    uint32_t count, capacity;
    bucket *buckets; /* the earliest last; none is empty */
} lp;

typedef struct three_tier_heap {
    mw_store store;
    mw_directory lps;
    mw_heads heap;
    mw_ties ties;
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
    if (!pushed) return false;
    queue->count++;
    mw_ties_note(mw_strict(&self->store), &self->ties, &owner->tie_index, &event->key);
    return true;
}

static const mw_event *head_of(mw_store *store, lp *owner) {
    bucket *due = &owner->buckets[owner->count - 1];
    if (!due->sorted) mw_run_sort(mw_strict(store), &due->events, due->first);
    due->sorted = true;
    return &due->events.items[due->first];
}

static const mw_event *peek(mw_queue *queue) {
    three_tier_heap *self = (three_tier_heap *)queue;
    if (!queue->count || queue->failed) return NULL;
    return head_of(&self->store, (lp *)self->heap.items[1].head_index);
}

static void pop(mw_queue *queue) {
    three_tier_heap *self = (three_tier_heap *)queue;
    lp *owner = (lp *)self->heap.items[1].head_index;
    owner->buckets[owner->count - 1].first++;
    queue->count--;
    drop_if_empty(self, owner, owner->count - 1);
}

static lp *member_lp(mw_head_index *member) {
    return (lp *)((char *)member - offsetof(lp, tie_index));
}

static const mw_key *member_head(mw_store *store, mw_head_index *member) {
    lp *owner = member_lp(member);
    return owner->count ? &head_of(store, owner)->key : NULL;
}

static void gather(mw_store *store, const mw_head *entry) {
    lp *owner = (lp *)entry->head_index;
    mw_ties_gather(mw_strict(store), &((three_tier_heap *)store)->ties, &owner->tie_index,
                   &head_of(store, owner)->key);
}

static bool minimum(mw_queue *queue, mw_key *key) {
    three_tier_heap *self = (three_tier_heap *)queue;
    if (!queue->count || queue->failed) return false;
    if (!mw_ties_least(mw_strict(&self->store), &self->ties, member_head))
        mw_heads_each_tied(&self->store, &self->heap, 1, gather);
    if (queue->failed) return false;
    const mw_head *least = &self->ties.heap.items[1];
    *key = least->key;
    /* That LP is in the root's wave, so the two may change places. */
    mw_head_index place = member_lp(least->head_index)->head_index;
    mw_head root = self->heap.items[1];
    mw_heads_place(&self->heap, 1, &self->heap.items[place]);
    mw_heads_place(&self->heap, place, &root);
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
    mw_range_filter filter = {*range, removed, argument, 0};
    for (uint32_t index = owner ? owner->count : 0; index-- > 0;) {
        bucket *at = &owner->buckets[index];
        if (at->time < range->send_time) continue;
        mw_events_cancel_range(&at->events, at->first, &filter);
        drop_if_empty(self, owner, index);
    }
    queue->count -= filter.count;
    return filter.count;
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
