/* Nodes dealt to the parts in turn. */
#include "partitioner.h"

static bool split(const mw_graph *graph, uint32_t parts, uint32_t *part) {
    for (uint32_t node = 0; node < graph->count; node++) part[node] = node % parts;
    return true;
}

const mw_partitioner mw_round_robin_partitioner = {
    .name = "round-robin",
    .summary = "ids dealt out in turn",
    .split = split,
};
