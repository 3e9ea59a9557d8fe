/* The Louvain method: Blondel, Guillaume, Lambiotte and Lefebvre, "Fast Unfolding of Communities in
 * Large Networks".
 *
 * Each level moves nodes between communities while modularity rises, then contracts each community
 * to a node of the next level. After the first sweep only the neighbours of a moved node are looked
 * at again. A level's graph has no loops, so each node keeps its strength apart: the weighted
 * degree of all the original nodes that it stands for. */
#include "communities.h"

#include "core/random/generator.h"
#include "subgraph.h"

#include <math.h>
#include <string.h>

/* A move must gain more than rounding could, or two nodes might trade places for ever. */
#define LEAST_GAIN 1e-12
#define UNNUMBERED UINT32_MAX

/* The arrays are sized for the first level and serve all of them. */
typedef struct louvain {
    const mw_graph *original;
    mw_graph *contracted; /* the current level, or NULL while that is the original */
    double total;         /* of all strengths */
    mw_random random;
    uint32_t *member_of; /* for each original node, its node in the current level */
    uint32_t *order;     /* the original nodes, sorted by each level in turn; NULL if not wanted */
    double *strength;    /* by node of the current level, as are the next three */
    uint32_t *community, *queue;
    bool *queued;
    double *volume; /* by community: the strength of its members */
    double *pull;   /* by community: its weight to the node in hand, else 0 */
    uint32_t *scratch;
} louvain;

static const mw_graph *current(const louvain *state) {
    return state->contracted ? state->contracted : state->original;
}

/* Puts a node in the community that gains most, and returns whether that is another one. */
static bool move_node(louvain *state, uint32_t node, double resolution) {
    const mw_graph *graph = current(state);
    uint32_t candidates = 0;
    for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
        uint32_t other = state->community[graph->neighbors[entry]];
        if (state->pull[other] == 0) state->scratch[candidates++] = other;
        state->pull[other] += graph_weight(graph, entry);
    }
    uint32_t home = state->community[node];
    double strength = state->strength[node];
    double price = resolution * strength / state->total;
    state->volume[home] -= strength;
    uint32_t best = home;
    double best_gain = state->pull[home] - price * state->volume[home] + LEAST_GAIN * strength;
    for (uint32_t i = 0; i < candidates; i++) {
        uint32_t other = state->scratch[i];
        double gain = state->pull[other] - price * state->volume[other];
        state->pull[other] = 0;
        if (gain > best_gain) {
            best = other;
            best_gain = gain;
        }
    }
    state->volume[best] += strength;
    state->community[node] = best;
    return best != home;
}

static void move_nodes(louvain *state, double resolution) {
    const mw_graph *graph = current(state);
    uint32_t count = graph->count;
    for (uint32_t node = 0; node < count; node++) {
        state->community[node] = node;
        state->volume[node] = state->strength[node];
        state->queued[node] = true;
        /* Shuffled: in the order of their ids, the nodes of a ring would chain up. */
        uint32_t slot = (uint32_t)random_below(&state->random, (uint64_t)node + 1);
        state->queue[node] = state->queue[slot];
        state->queue[slot] = node;
    }
    for (uint32_t head = 0, waiting = count; waiting > 0;) {
        uint32_t node = state->queue[head];
        head = (head + 1) % count;
        waiting--;
        state->queued[node] = false;
        if (!move_node(state, node, resolution)) continue;
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            uint32_t other = graph->neighbors[entry];
            if (state->queued[other] || state->community[other] == state->community[node]) continue;
            state->queued[other] = true;
            state->queue[(head + waiting++) % count] = other;
        }
    }
}

/* Numbers the communities in the order of their first nodes, and returns how many there are. */
static uint32_t renumber(louvain *state) {
    uint32_t count = current(state)->count;
    uint32_t *number = state->scratch;
    uint32_t found = 0;
    for (uint32_t node = 0; node < count; node++) number[node] = UNNUMBERED;
    for (uint32_t node = 0; node < count; node++) {
        uint32_t old = state->community[node];
        if (number[old] == UNNUMBERED) {
            state->strength[found] = state->volume[old];
            number[old] = found++;
        }
        state->community[node] = number[old];
    }
    return found;
}

static mw_graph *contract(const mw_graph *graph, const uint32_t *community, uint32_t count) {
    size_t room = graph->rows[graph->count] / 2;
    uint32_t *ends = graph_array(2 * room, sizeof *ends);
    double *weights = graph_array(room, sizeof *weights);
    size_t edges = 0;
    for (uint32_t node = 0; ends && weights && node < graph->count; node++) {
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            uint32_t other = graph->neighbors[entry];
            if (community[node] >= community[other] || edges == room) continue;
            ends[2 * edges] = community[node];
            ends[2 * edges + 1] = community[other];
            weights[edges++] = graph_weight(graph, entry);
        }
    }
    mw_graph *result = ends && weights ? mw_graph_create(count, ends, weights, edges, false) : NULL;
    free(ends);
    free(weights);
    return result;
}

/* Adds levels until no community forms. A lower resolution makes larger ones. */
static bool climb(louvain *state, double resolution) {
    uint32_t nodes = state->original->count;
    while (current(state)->rows[current(state)->count] > 0) {
        move_nodes(state, resolution);
        uint32_t count = renumber(state);
        if (count == current(state)->count) break;
        mw_graph *next = contract(current(state), state->community, count);
        if (!next) return false;
        mw_graph_destroy(state->contracted);
        state->contracted = next;
        for (uint32_t node = 0; node < nodes; node++) {
            state->member_of[node] = state->community[state->member_of[node]];
        }
        if (!state->order) continue;
        memcpy(state->scratch, state->order, nodes * sizeof *state->order);
        uint32_t *starts =
            mw_group_nodes(state->scratch, nodes, state->member_of, count, state->order);
        if (!starts) return false;
        free(starts);
    }
    return true;
}

static bool prepare(louvain *state, const mw_graph *graph, uint32_t *order) {
    size_t count = graph->count;
    *state = (louvain){
        .original = graph,
        .total = mw_graph_total_weight(graph),
        .member_of = graph_array(count, sizeof(uint32_t)),
        .order = order,
        .strength = graph_array(count, sizeof(double)),
        .community = graph_array(count, sizeof(uint32_t)),
        .queue = graph_array(count, sizeof(uint32_t)),
        .queued = graph_array(count, sizeof(bool)),
        .volume = graph_array(count, sizeof(double)),
        .pull = graph_array(count, sizeof(double)),
        .scratch = graph_array(count, sizeof(uint32_t)),
    };
    if (!state->member_of || !state->strength || !state->community || !state->queue ||
        !state->queued || !state->volume || !state->pull || !state->scratch) {
        return false;
    }
    mw_random_seed(&state->random, 1, 0);
    for (uint32_t node = 0; node < count; node++) {
        state->member_of[node] = node;
        if (order) order[node] = node;
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            state->strength[node] += graph_weight(graph, entry);
        }
    }
    return true;
}

static void release(louvain *state) {
    mw_graph_destroy(state->contracted);
    free(state->member_of);
    free(state->strength);
    free(state->community);
    free(state->queue);
    free(state->queued);
    free(state->volume);
    free(state->pull);
    free(state->scratch);
}

static bool unfold(const mw_graph *graph, uint32_t *community, uint32_t *count, uint32_t *order) {
    louvain state;
    bool ok = prepare(&state, graph, order) && climb(&state, 1);
    if (ok) {
        memcpy(community, state.member_of, graph->count * sizeof *community);
        *count = current(&state)->count;
    }
    /* Further levels only sort the communities, by merging the most closely tied first. */
    for (int halvings = 1; ok && order && halvings <= 16; halvings++) {
        ok = climb(&state, ldexp(1, -halvings));
    }
    release(&state);
    return ok;
}

bool mw_communities(const mw_graph *graph, uint32_t *community, uint32_t *community_count) {
    return unfold(graph, community, community_count, NULL);
}

bool mw_community_order(const mw_graph *graph, uint32_t *community, uint32_t *order) {
    uint32_t count;
    return unfold(graph, community, &count, order);
}

double mw_modularity(const mw_graph *graph, const uint32_t *community, uint32_t community_count) {
    double total = mw_graph_total_weight(graph);
    if (total == 0) return 0;
    double *volume = graph_array(community_count, sizeof *volume);
    if (!volume) return NAN;
    double inside = 0;
    for (uint32_t node = 0; node < graph->count; node++) {
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            double weight = graph_weight(graph, entry);
            volume[community[node]] += weight;
            if (community[graph->neighbors[entry]] == community[node]) inside += weight;
        }
    }
    double by_chance = 0;
    for (uint32_t c = 0; c < community_count; c++) by_chance += volume[c] * volume[c] / total;
    free(volume);
    return (inside - by_chance) / total;
}
