/* The edges are sorted into rows with their numbers as weights, by which each entry then finds its
 * values. */
#include "values.h"

#include <math.h>
#include <string.h>

static mw_graph *sort_edges(uint32_t count, const mw_edge_table *table) {
    double *numbers = NULL;
    if (table->column_count > 0) {
        numbers = graph_array(table->edge_count, sizeof *numbers);
        if (!numbers) return NULL;
        for (size_t edge = 0; edge < table->edge_count; edge++) numbers[edge] = (double)edge;
    }
    mw_graph *sorted =
        mw_graph_unmerged(count, table->ends, numbers, table->edge_count, table->directed);
    free(numbers);
    return sorted;
}

static bool is_repeat(const mw_graph *sorted, uint32_t node, uint32_t entry) {
    return entry > sorted->rows[node] && sorted->neighbors[entry - 1] == sorted->neighbors[entry];
}

static size_t count_distinct(const mw_graph *sorted) {
    size_t distinct = 0;
    for (uint32_t node = 0; node < sorted->count; node++) {
        for (uint32_t entry = sorted->rows[node]; entry < sorted->rows[node + 1]; entry++) {
            distinct += sorted->neighbors[entry] != node && !is_repeat(sorted, node, entry);
        }
    }
    return distinct;
}

/* A repeat that lacks a value says nothing about it. */
static double combine(mw_repeats repeats, double before, double value) {
    if (isnan(before) || isnan(value)) return isnan(before) ? value : before;
    switch (repeats) {
    case MW_REPEATS_LAST: return value;
    case MW_REPEATS_MIN: return value < before ? value : before;
    case MW_REPEATS_MAX: return value > before ? value : before;
    case MW_REPEATS_SUM: return isnan(before + value) ? NAN : before + value;
    default: return before;
    }
}

/* Gives the graph's entry `at`, of `entries`, the values of an edge. */
static void take_values(mw_graph *graph, size_t at, size_t entries, const mw_edge_table *table,
                        size_t edge, bool repeat) {
    if (!repeat) graph->lines[at] = table->lines[edge];
    for (uint32_t c = 0; c < table->column_count; c++) {
        mw_edge_column *column = &table->columns[c];
        double *kept = &graph->values[c * entries + at];
        double value = column->values[edge];
        if (repeat && islessgreater(*kept, value) && !column->conflict[0]) {
            column->conflict[0] = graph->lines[at];
            column->conflict[1] = table->lines[edge];
        }
        *kept = repeat ? combine(table->repeats, *kept, value) : value;
    }
}

static void merge(mw_graph *graph, size_t entries, const mw_graph *sorted,
                  const mw_edge_table *table) {
    uint32_t kept = 0;
    for (uint32_t node = 0; node < sorted->count; node++) {
        for (uint32_t entry = sorted->rows[node]; entry < sorted->rows[node + 1]; entry++) {
            if (sorted->neighbors[entry] == node) continue;
            bool repeat = is_repeat(sorted, node, entry);
            if (!repeat) graph->neighbors[kept++] = sorted->neighbors[entry];
            if (!graph->values) continue;
            take_values(graph, kept - 1, entries, table, (size_t)sorted->weights[entry], repeat);
        }
        graph->rows[node + 1] = kept;
    }
}

static bool make_room(mw_graph *graph, size_t entries, const mw_edge_table *table) {
    if (table->positions) {
        size_t size = 2 * (size_t)graph->count;
        graph->positions = graph_array(size, sizeof *graph->positions);
        if (!graph->positions) return false;
        memcpy(graph->positions, table->positions, size * sizeof *graph->positions);
    }
    if (table->column_count == 0) return true;
    graph->values = graph_array(entries * table->column_count, sizeof *graph->values);
    graph->lines = graph_array(entries, sizeof *graph->lines);
    return graph->values && graph->lines;
}

mw_graph *mw_graph_from_table(uint32_t count, const mw_edge_table *table) {
    mw_graph *sorted = sort_edges(count, table);
    if (!sorted) return NULL;
    size_t entries = count_distinct(sorted);
    mw_graph *graph = mw_graph_allocate(count, entries, false, false);
    if (graph && make_room(graph, entries, table)) {
        merge(graph, entries, sorted, table);
    } else {
        mw_graph_destroy(graph);
        graph = NULL;
    }
    mw_graph_destroy(sorted);
    return graph;
}
