/* Builds graphs from lists of edges, in linear time. */
#include "graph.h"

mw_graph *mw_graph_allocate(uint32_t count, size_t entries, bool weights, bool loads) {
    if (count > MW_GRAPH_LIMIT || entries > MW_GRAPH_LIMIT) return NULL;
    mw_graph *graph = calloc(1, sizeof *graph);
    if (!graph) return NULL;
    graph->count = count;
    graph->rows = graph_array((size_t)count + 1, sizeof *graph->rows);
    graph->neighbors = graph_array(entries, sizeof *graph->neighbors);
    if (weights) graph->weights = graph_array(entries, sizeof *graph->weights);
    if (loads) graph->loads = graph_array(count, sizeof *graph->loads);
    if (graph->rows && graph->neighbors && (graph->weights || !weights) &&
        (graph->loads || !loads)) {
        return graph;
    }
    mw_graph_destroy(graph);
    return NULL;
}

void mw_graph_destroy(mw_graph *graph) {
    if (!graph) return;
    free(graph->rows);
    free(graph->neighbors);
    free(graph->weights);
    free(graph->loads);
    free(graph->values);
    free(graph->lines);
    free(graph->positions);
    free(graph);
}

uint32_t mw_graph_edge(const mw_graph *graph, uint32_t from, uint32_t to) {
    const uint32_t *row = graph->neighbors + graph->rows[from];
    uint32_t size = graph->rows[from + 1] - graph->rows[from];
    if (size == 0) return 0;
    uint32_t low = 0;
    for (; size > 1; size -= size / 2) low += row[low + size / 2] <= to ? size / 2 : 0;
    return row[low] == to ? low + 1 : 0;
}

/* Rows are filled by a counting sort, in three steps: `reserve` each entry, `open_rows`, and
 * `append` each entry. rows[n + 1] is node n's cursor, and so ends as the start of the next row. */
static void reserve(mw_graph *graph, uint32_t node) {
    graph->rows[node + 2]++;
}

static void open_rows(mw_graph *graph) {
    for (uint32_t node = 0; node < graph->count; node++)
        graph->rows[node + 2] += graph->rows[node + 1];
}

static void append(mw_graph *graph, uint32_t node, uint32_t neighbor, double weight) {
    uint32_t entry = graph->rows[node + 1]++;
    graph->neighbors[entry] = neighbor;
    if (graph->weights) graph->weights[entry] = weight;
}

/* Reversing leaves the rows ascending. */
mw_graph *mw_graph_transpose(const mw_graph *graph, const double *weights) {
    uint32_t entries = graph->rows[graph->count];
    mw_graph *result = mw_graph_allocate(graph->count, entries, weights, false);
    if (!result) return NULL;
    for (uint32_t entry = 0; entry < entries; entry++) reserve(result, graph->neighbors[entry]);
    open_rows(result);
    for (uint32_t node = 0; node < graph->count; node++) {
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            append(result, graph->neighbors[entry], node, weights ? weights[entry] : 1);
        }
    }
    return result;
}

static void merge_repeats(mw_graph *graph) {
    uint32_t kept = 0;
    uint32_t entry = 0;
    for (uint32_t node = 0; node < graph->count; node++) {
        for (; entry < graph->rows[node + 1]; entry++) {
            if (kept > graph->rows[node] && graph->neighbors[kept - 1] == graph->neighbors[entry]) {
                if (graph->weights) graph->weights[kept - 1] += graph->weights[entry];
                continue;
            }
            if (graph->weights) graph->weights[kept] = graph->weights[entry];
            graph->neighbors[kept++] = graph->neighbors[entry];
        }
        graph->rows[node + 1] = kept;
    }
}

mw_graph *mw_graph_create(uint32_t count, const uint32_t *ends, const double *weights,
                          size_t edge_count, bool directed) {
    if (edge_count > MW_GRAPH_LIMIT) return NULL;
    for (size_t end = 0; end < 2 * edge_count; end++) {
        if (ends[end] >= count) return NULL;
    }
    mw_graph *reversed = mw_graph_allocate(count, edge_count * (directed ? 1 : 2), weights, false);
    if (!reversed) return NULL;
    for (size_t edge = 0; edge < edge_count; edge++) {
        uint32_t from = ends[2 * edge];
        uint32_t to = ends[2 * edge + 1];
        if (directed || from != to) reserve(reversed, to);
        if (!directed && from != to) reserve(reversed, from);
    }
    open_rows(reversed);
    for (size_t edge = 0; edge < edge_count; edge++) {
        uint32_t from = ends[2 * edge];
        uint32_t to = ends[2 * edge + 1];
        double weight = weights ? weights[edge] : 1;
        if (directed || from != to) append(reversed, to, from, weight);
        if (!directed && from != to) append(reversed, from, to, weight);
    }
    mw_graph *graph = mw_graph_transpose(reversed, reversed->weights);
    mw_graph_destroy(reversed);
    if (graph) merge_repeats(graph);
    return graph;
}

mw_graph *mw_graph_undirected(const mw_graph *traffic) {
    size_t entries = traffic->rows[traffic->count];
    uint32_t *ends = graph_array(2 * entries, sizeof *ends);
    double *loads = graph_array(traffic->count, sizeof *loads);
    mw_graph *graph = NULL;
    if (ends && loads) {
        for (uint32_t node = 0; node < traffic->count; node++) {
            for (uint32_t entry = traffic->rows[node]; entry < traffic->rows[node + 1]; entry++) {
                ends[2 * (size_t)entry] = node;
                ends[2 * (size_t)entry + 1] = traffic->neighbors[entry];
                loads[traffic->neighbors[entry]] += graph_weight(traffic, entry);
            }
        }
        graph = mw_graph_create(traffic->count, ends, traffic->weights, entries, false);
    }
    free(ends);
    if (!graph) {
        free(loads);
        return NULL;
    }
    for (uint32_t node = 0; node < graph->count; node++) {
        if (loads[node] < 1) loads[node] = 1;
    }
    graph->loads = loads;
    return graph;
}

double mw_graph_total_load(const mw_graph *graph) {
    double total = 0;
    for (uint32_t node = 0; node < graph->count; node++) total += graph_load(graph, node);
    return total;
}

double mw_graph_total_weight(const mw_graph *graph) {
    double total = 0;
    for (uint32_t entry = 0; entry < graph->rows[graph->count]; entry++) {
        total += graph_weight(graph, entry);
    }
    return total;
}
