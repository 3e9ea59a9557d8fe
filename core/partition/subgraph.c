/* Divides each group of a graph's nodes further, in time linear in the whole graph. */
#include "subgraph.h"

uint32_t *mw_group_nodes(const uint32_t *nodes, uint32_t count, const uint32_t *group,
                         uint32_t group_count, uint32_t *sorted) {
    uint32_t *starts = graph_array((size_t)group_count + 1, sizeof *starts);
    if (!starts) return NULL;
    for (uint32_t node = 0; node < count; node++) starts[(size_t)group[node] + 2]++;
    for (size_t i = 0; i < group_count; i++) starts[i + 2] += starts[i + 1];
    for (uint32_t i = 0; i < count; i++) {
        uint32_t node = nodes ? nodes[i] : i;
        sorted[starts[group[node] + 1]++] = node;
    }
    return starts;
}

/* The subgraph of the nodes from sorted[start] up to sorted[end]; `place` inverts `sorted`. */
static mw_graph *extract(const mw_graph *graph, const uint32_t *sorted, const uint32_t *place,
                         uint32_t start, uint32_t end) {
    size_t room = 0;
    for (uint32_t i = start; i < end; i++)
        room += graph->rows[sorted[i] + 1] - graph->rows[sorted[i]];
    mw_graph *subgraph = mw_graph_allocate(end - start, room, graph->weights, graph->loads);
    if (!subgraph) return NULL;
    uint32_t kept = 0;
    for (uint32_t i = start; i < end; i++) {
        uint32_t node = sorted[i];
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            uint32_t neighbor = place[graph->neighbors[entry]];
            if (neighbor < start || neighbor >= end) continue;
            if (graph->weights) subgraph->weights[kept] = graph->weights[entry];
            subgraph->neighbors[kept++] = neighbor - start;
        }
        subgraph->rows[i - start + 1] = kept;
        if (graph->loads) subgraph->loads[i - start] = graph->loads[node];
    }
    return subgraph;
}

bool mw_graph_subdivide(const mw_graph *graph, uint32_t *group, uint32_t group_count,
                        mw_group_labeller *labeller, const void *context) {
    uint32_t *sorted = graph_array(graph->count, sizeof *sorted);
    uint32_t *place = graph_array(graph->count, sizeof *place);
    uint32_t *label = graph_array(graph->count, sizeof *label);
    uint32_t *starts =
        sorted ? mw_group_nodes(NULL, graph->count, group, group_count, sorted) : NULL;
    bool ok = starts && place && label;
    for (uint32_t i = 0; ok && i < graph->count; i++) place[sorted[i]] = i;
    for (uint32_t g = 0; ok && g < group_count; g++) {
        mw_graph *subgraph = extract(graph, sorted, place, starts[g], starts[g + 1]);
        ok = subgraph && labeller(context, g, subgraph, label + starts[g]);
        mw_graph_destroy(subgraph);
    }
    for (uint32_t i = 0; ok && i < graph->count; i++) group[sorted[i]] = label[i];
    free(sorted);
    free(place);
    free(label);
    free(starts);
    return ok;
}
