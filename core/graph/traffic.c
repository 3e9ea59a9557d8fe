/* Counts events by sender and receiver, in a hash table with linear probing. */
#include "traffic.h"

enum { FIRST_BITS = 10 };

typedef struct edge {
    uint32_t from, to;
    uint64_t events; /* 0 in a free slot */
} edge;

struct mw_traffic {
    edge *slots;
    size_t used; /* at most half of the slots */
    int bits;    /* there are 2^bits slots */
    bool failed;
};

static size_t capacity(const mw_traffic *traffic) {
    return (size_t)1 << traffic->bits;
}

static edge *find(const mw_traffic *traffic, uint32_t from, uint32_t to) {
    uint64_t hash = ((uint64_t)from << 32 | to) * UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ hash >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    for (size_t at = hash >> (64 - traffic->bits);; at = (at + 1) & (capacity(traffic) - 1)) {
        edge *slot = &traffic->slots[at];
        if (slot->events == 0 || (slot->from == from && slot->to == to)) return slot;
    }
}

static bool grow(mw_traffic *traffic) {
    mw_traffic larger = {.used = traffic->used, .bits = traffic->bits + 1};
    larger.slots = calloc(capacity(&larger), sizeof(edge));
    if (!larger.slots) return false;
    for (size_t at = 0; at < capacity(traffic); at++) {
        edge slot = traffic->slots[at];
        if (slot.events) *find(&larger, slot.from, slot.to) = slot;
    }
    free(traffic->slots);
    *traffic = larger;
    return true;
}

mw_traffic *mw_traffic_create(void) {
    mw_traffic *traffic = calloc(1, sizeof *traffic);
    if (!traffic) return NULL;
    traffic->bits = FIRST_BITS;
    traffic->slots = calloc(capacity(traffic), sizeof(edge));
    if (traffic->slots) return traffic;
    free(traffic);
    return NULL;
}

void mw_traffic_add(mw_traffic *traffic, uint32_t from, uint32_t to) {
    if (traffic->failed) return;
    edge *slot = find(traffic, from, to);
    if (slot->events++) return;
    slot->from = from;
    slot->to = to;
    if (++traffic->used > capacity(traffic) / 2 && !grow(traffic)) traffic->failed = true;
}

mw_graph *mw_traffic_graph(const mw_traffic *traffic, uint32_t lp_count) {
    uint32_t *ends = graph_array(2 * traffic->used, sizeof *ends);
    double *weights = graph_array(traffic->used, sizeof *weights);
    mw_graph *graph = NULL;
    if (ends && weights && !traffic->failed) {
        size_t edges = 0;
        for (size_t at = 0; at < capacity(traffic); at++) {
            edge slot = traffic->slots[at];
            if (slot.events == 0) continue;
            ends[2 * edges] = slot.from - 1;
            ends[2 * edges + 1] = slot.to - 1;
            weights[edges++] = (double)slot.events;
        }
        graph = mw_graph_create(lp_count, ends, weights, edges, true);
    }
    free(ends);
    free(weights);
    return graph;
}

void mw_traffic_destroy(mw_traffic *traffic) {
    if (traffic) free(traffic->slots);
    free(traffic);
}
