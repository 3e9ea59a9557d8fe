/* A queue under test beside a sorted list. Each operation goes to both, and their answers must
 * agree. The list has its own comparison and its own test of a range, so that a fault in those of
 * the queues cannot hide itself. */
#ifndef MW_TESTS_QUEUES_ORACLE_H
#define MW_TESTS_QUEUES_ORACLE_H

#include "queues/queue.h"
#include "tests/check.h"

enum { ORACLE_CAPACITY = 1 << 14 };

typedef struct oracle {
    mw_queue *queue;
    size_t count, shown;
    uint16_t sorted[ORACLE_CAPACITY]; /* slots, the latest event first; then the free slots */
    bool seen[ORACLE_CAPACITY];
    mw_event slots[ORACLE_CAPACITY];
    const mw_range *range;
} oracle;

#define ORDER_BY(a, b)                                                                             \
    if ((a) != (b)) return (a) < (b) ? -1 : 1

static inline int oracle_order(const mw_event *a, const mw_event *b) {
    ORDER_BY(a->key.time, b->key.time);
    ORDER_BY(a->key.origin, b->key.origin);
    ORDER_BY(a->key.sender, b->key.sender);
    ORDER_BY(a->key.sequence, b->key.sequence);
    ORDER_BY(a->target, b->target);
    return 0;
}

static inline bool same_event(const mw_event *a, const mw_event *b) {
    return oracle_order(a, b) == 0 && a->name == b->name && a->size == b->size &&
           a->flags == b->flags && memcmp(a->payload.bytes, b->payload.bytes, 32) == 0;
}

static inline bool oracle_in_range(const mw_range *range, const mw_event *event) {
    const mw_key *key = &event->key;
    uint64_t sent = key->origin < MW_ZERO_DELAY ? key->origin : mw_time_bits(key->time);
    uint64_t from = mw_time_bits(range->send_time);
    return key->sender == range->sender && event->target == range->target &&
           (sent > from || (sent == from && key->sequence >= range->sequence));
}

static inline oracle *oracle_create(mw_queue *queue) {
    oracle *self = malloc(sizeof *self);
    CHECK(self && queue);
    self->queue = queue;
    self->count = 0;
    for (size_t i = 0; i < ORACLE_CAPACITY; i++) self->sorted[i] = (uint16_t)i;
    return self;
}

static inline void oracle_destroy(oracle *self) {
    self->queue->type->destroy(self->queue);
    free(self);
}

static inline const mw_event *oracle_at(const oracle *self, size_t index) {
    return &self->slots[self->sorted[index]];
}

/* The number of events later than `event`. */
static inline size_t oracle_rank(const oracle *self, const mw_event *event) {
    size_t low = 0, high = self->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (oracle_order(oracle_at(self, middle), event) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline bool oracle_holds(const oracle *self, const mw_event *event) {
    size_t index = oracle_rank(self, event);
    return index < self->count && oracle_order(oracle_at(self, index), event) == 0;
}

/* The index of an event that must be in the list, payload and all. */
static inline size_t oracle_index(const oracle *self, const mw_event *event) {
    size_t index = oracle_rank(self, event);
    CHECK(index < self->count && same_event(oracle_at(self, index), event));
    return index;
}

static inline void oracle_forget(oracle *self, size_t index) {
    uint16_t slot = self->sorted[index];
    self->count--;
    memmove(&self->sorted[index], &self->sorted[index + 1], (self->count - index) * sizeof slot);
    self->sorted[self->count] = slot;
}

/* False if the queue ran out of memory. */
static inline bool oracle_push(oracle *self, const mw_event *event) {
    CHECK(self->count < ORACLE_CAPACITY);
    if (!self->queue->type->push(self->queue, event)) {
        CHECK(self->queue->failed);
        return false;
    }
    size_t index = oracle_rank(self, event);
    uint16_t slot = self->sorted[self->count];
    memmove(&self->sorted[index + 1], &self->sorted[index], (self->count - index) * sizeof slot);
    self->sorted[index] = slot;
    self->slots[slot] = *event;
    CHECK(self->queue->count == ++self->count);
    return true;
}

/* Checks the next event against the order that the queue promises. */
static inline const mw_event *oracle_peek(oracle *self) {
    const mw_event *next = self->queue->type->peek(self->queue);
    CHECK((next == NULL) == (self->count == 0 || self->queue->failed));
    if (!next) return NULL;
    size_t index = oracle_index(self, next);
    const mw_key *least = &oracle_at(self, self->count - 1)->key;
    if (self->queue->type->order == MW_ORDER_KEY) CHECK(mw_key_equal(&next->key, least));
    if (self->queue->type->order == MW_ORDER_WAVE) {
        CHECK(next->key.time == least->time && mw_key_depth(&next->key) == mw_key_depth(least));
        while (++index < self->count) CHECK(oracle_at(self, index)->target != next->target);
    }
    return next;
}

static inline bool oracle_pop(oracle *self, mw_event *event) {
    const mw_event *next = oracle_peek(self);
    if (!next) return false;
    *event = *next;
    self->queue->type->pop(self->queue);
    oracle_forget(self, oracle_index(self, event));
    CHECK(self->queue->count == self->count);
    return true;
}

static inline void oracle_minimum(oracle *self) {
    const mw_queue_type *type = self->queue->type;
    CHECK(type->minimum || type->order == MW_ORDER_KEY);
    if (!type->minimum) return;
    mw_key key;
    bool found = type->minimum(self->queue, &key);
    if (self->queue->failed) return;
    CHECK(found == (self->count > 0));
    if (!found) return;
    CHECK(mw_key_equal(&key, &oracle_at(self, self->count - 1)->key));
    CHECK(mw_key_equal(&key, &type->peek(self->queue)->key));
}

/* The event need not be there. */
static inline void oracle_cancel(oracle *self, mw_event event) {
    mw_event removed;
    bool found = self->queue->type->cancel(self->queue, &event.key, event.target, &removed);
    CHECK(found == oracle_holds(self, &event));
    if (!found) return;
    CHECK(oracle_order(&removed, &event) == 0);
    oracle_forget(self, oracle_index(self, &removed));
    CHECK(self->queue->count == self->count);
}

static inline void oracle_on_removed(void *argument, const mw_event *event) {
    oracle *self = argument;
    CHECK(oracle_in_range(self->range, event));
    oracle_forget(self, oracle_index(self, event));
}

static inline void oracle_cancel_range(oracle *self, const mw_range *range) {
    size_t before = self->count;
    self->range = range;
    size_t removed = self->queue->type->cancel_range(self->queue, range, oracle_on_removed, self);
    self->range = NULL;
    CHECK(removed == before - self->count && self->queue->count == self->count);
    for (size_t i = 0; i < self->count; i++) CHECK(!oracle_in_range(range, oracle_at(self, i)));
}

static inline void oracle_on_shown(void *argument, const mw_event *event) {
    oracle *self = argument;
    size_t index = oracle_index(self, event);
    CHECK(!self->seen[index]);
    self->seen[index] = true;
    self->shown++;
}

static inline void oracle_each(oracle *self) {
    memset(self->seen, 0, self->count);
    self->shown = 0;
    self->queue->type->each(self->queue, oracle_on_shown, self);
    CHECK(self->shown == self->count);
}

#endif
