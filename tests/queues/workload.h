/* A seeded stream of everything that an engine does to a queue, over several patterns of time. */
#ifndef MW_TESTS_QUEUES_WORKLOAD_H
#define MW_TESTS_QUEUES_WORKLOAD_H

#include "oracle.h"

#include <math.h>

typedef enum pattern {
    EXPONENTIAL,
    ALL_EQUAL,
    INTEGERS,
    ADJACENT_DOUBLES,
    SUBNORMAL,
    EIGHTHS_AND_DAYS,
    NEAR_1E17,
    WITH_INFINITY,
    ANY_MAGNITUDE,
    PATTERN_COUNT
} pattern;

enum { LOG_CAPACITY = 64 };

typedef struct workload {
    oracle *oracle;
    pattern pattern;
    uint32_t lp_count, sequence;
    uint64_t random;
    mw_key now, gvt;
    mw_event log[LOG_CAPACITY]; /* popped and not yet committed */
    size_t logged;
} workload;

static inline uint64_t draw(workload *self) {
    uint64_t bits = self->random += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static inline uint32_t draw_below(workload *self, size_t bound) {
    return (uint32_t)((draw(self) >> 32) * bound >> 32);
}

static inline double draw_exponential(workload *self) {
    return -log((double)((draw(self) >> 12) + 1) / (0x1p52 + 1));
}

static inline void workload_rewind(workload *self) {
    double start = self->pattern == NEAR_1E17 ? 1e17 : self->pattern == ADJACENT_DOUBLES;
    self->now = self->gvt = (mw_key){.time = start};
    self->logged = 0;
}

static inline double draw_time(workload *self, double now) {
    switch (self->pattern) {
    case ALL_EQUAL: return now;
    case INTEGERS: return now + draw_below(self, 6);
    case ADJACENT_DOUBLES:
    case SUBNORMAL: {
        uint64_t bits = mw_time_bits(now) + draw_below(self, 40);
        memcpy(&now, &bits, sizeof now);
        return now;
    }
    case EIGHTHS_AND_DAYS:
        return now + (draw_below(self, 16) ? 0.125 : 86400) * draw_below(self, 9);
    case NEAR_1E17: return now + 200 * draw_exponential(self);
    case WITH_INFINITY: return draw_below(self, 20) ? now + draw_exponential(self) : INFINITY;
    case ANY_MAGNITUDE: return now + ldexp(1, (int)draw_below(self, 2000) - 1000);
    default: return now + draw_exponential(self);
    }
}

static inline void fill_payload(workload *self, mw_event *event) {
    uint64_t bits = draw(self);
    event->name = (uint16_t)bits;
    event->size = (uint8_t)(bits >> 16);
    event->flags = (uint8_t)(bits >> 24);
    for (size_t i = 0; i < 4; i++) event->payload.numbers[i] = (double)(bits >> 8 * i);
}

/* An event caused by the one with key `cause`. A few LPs send and receive far more than the rest,
 * and sequences use all 32 bits. */
static inline mw_event draw_event(workload *self, const mw_key *cause) {
    mw_event event = {.key.time = draw_time(self, cause->time)};
    event.key.origin = event.key.time > cause->time ? mw_time_bits(cause->time)
                                                    : MW_ZERO_DELAY + mw_key_depth(cause) + 1;
    uint32_t span = self->lp_count > 3 && !draw_below(self, 4) ? 3 : self->lp_count;
    event.key.sender = draw_below(self, span + 1);
    event.key.sequence = ++self->sequence * UINT32_C(2654435761);
    event.target = 1 + draw_below(self, span);
    fill_payload(self, &event);
    return event;
}

static inline void push_if_new(workload *self, const mw_event *event) {
    if (!self->oracle->queue->failed && !oracle_holds(self->oracle, event))
        oracle_push(self->oracle, event);
}

static inline void send_event(workload *self) {
    bool straggles = !draw_below(self, 16);
    mw_event event = draw_event(self, straggles ? &self->gvt : &self->now);
    push_if_new(self, &event);
    if (draw_below(self, 16)) return;
    event.target = 1 + draw_below(self, self->lp_count); /* the same key to another LP */
    push_if_new(self, &event);
}

static inline void commit(workload *self) {
    oracle *list = self->oracle;
    mw_key gvt = self->now;
    if (list->count && mw_key_less(&oracle_at(list, list->count - 1)->key, &gvt))
        gvt = oracle_at(list, list->count - 1)->key;
    self->gvt = gvt;
    size_t kept = 0;
    for (size_t i = self->logged / 2; i < self->logged; i++)
        if (!mw_key_less(&self->log[i].key, &gvt)) self->log[kept++] = self->log[i];
    self->logged = kept;
    if (list->queue->type->collect) list->queue->type->collect(list->queue, &gvt);
}

static inline void process(workload *self) {
    if (self->logged == LOG_CAPACITY) commit(self);
    if (self->oracle->queue->failed) return;
    mw_event *event = &self->log[self->logged];
    if (!oracle_pop(self->oracle, event)) return;
    self->logged++;
    if (event->key.time < 1e300) self->now = event->key;
}

/* Pushes undone events newest or oldest first, with other payloads; some are annihilated instead,
 * and new events arrive in between. */
static inline void roll_back(workload *self) {
    size_t depth = draw_below(self, (self->logged < 12 ? self->logged : 12) + 1);
    bool oldest_first = draw_below(self, 2);
    self->logged -= depth;
    for (size_t i = 0; i < depth; i++) {
        mw_event event = self->log[self->logged + (oldest_first ? i : depth - 1 - i)];
        fill_payload(self, &event);
        if (draw_below(self, 8)) push_if_new(self, &event);
        if (!draw_below(self, 8)) send_event(self);
    }
}

/* A pending event; or one that has been popped, or differs from a pending one in its target. */
static inline mw_event draw_victim(workload *self) {
    oracle *list = self->oracle;
    if (self->logged && !draw_below(self, 8)) return self->log[draw_below(self, self->logged)];
    if (!list->count) return draw_event(self, &self->now);
    size_t index = draw_below(self, 4) ? draw_below(self, list->count) : list->count - 1;
    mw_event event = *oracle_at(list, index);
    if (!draw_below(self, 8)) event.target = 1 + draw_below(self, self->lp_count);
    return event;
}

static inline void cancel_some(workload *self) {
    mw_event victim = draw_victim(self);
    mw_range range = {mw_key_send_time(&victim.key), victim.key.sender, victim.key.sequence,
                      victim.target};
    oracle_cancel_range(self->oracle, &range);
}

/* One operation, drawn so that the population tends to `size`. */
static inline void workload_step(workload *self, size_t size) {
    uint32_t choice = draw_below(self, 1000);
    if (choice < 860)
        (choice < 160) == (self->oracle->count < size) ? process(self) : send_event(self);
    else if (choice < 930)
        oracle_cancel(self->oracle, draw_victim(self));
    else if (choice < 936)
        cancel_some(self);
    else if (choice < 956)
        roll_back(self);
    else if (choice < 975)
        oracle_peek(self->oracle);
    else if (choice < 990)
        oracle_minimum(self->oracle);
    else
        commit(self);
}

#endif
