/* Runs of consecutive nodes with equal load. */
#include "block.h"

#include <math.h>

/* How far a cut may move to spare a community, as a share of a part's load. */
#define SLACK 0.015

static uint32_t node_at(const uint32_t *order, uint32_t position) {
    return order ? order[position] : position;
}

/* The best end for a run from `start`, which must lie after that and not after `last`. */
static uint32_t find_cut(const mw_graph *graph, const uint32_t *order, const uint32_t *community,
                         uint32_t start, uint32_t last, double target) {
    uint32_t best = start + 1;
    double best_cost = INFINITY;
    double load = 0;
    for (uint32_t end = start + 1; end <= last && load < target * (1 + SLACK); end++) {
        uint32_t node = node_at(order, end - 1);
        load += graph_load(graph, node);
        double cost = fabs(load - target);
        if (community && community[node] == community[node_at(order, end)]) cost += SLACK * target;
        if (cost <= best_cost) {
            best = end;
            best_cost = cost;
        }
    }
    return best;
}

void mw_cut_runs(const mw_graph *graph, const uint32_t *order, const uint32_t *community,
                 uint32_t parts, uint32_t *part) {
    double remaining = mw_graph_total_load(graph);
    uint32_t position = 0;
    for (uint32_t left = parts; left > 0; left--) {
        uint32_t end = graph->count - (left - 1); /* leaves a node for each later part */
        if (left > 1) end = find_cut(graph, order, community, position, end, remaining / left);
        for (; position < end; position++) {
            part[node_at(order, position)] = parts - left;
            remaining -= graph_load(graph, node_at(order, position));
        }
    }
}

static bool split(const mw_graph *graph, uint32_t parts, uint32_t *part) {
    mw_cut_runs(graph, NULL, NULL, parts, part);
    return true;
}

const mw_partitioner mw_block_partitioner = {
    .name = "block",
    .summary = "runs of consecutive ids with equal load",
    .split = split,
};
