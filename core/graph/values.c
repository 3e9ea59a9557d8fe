/* The edges are sorted into rows as pairs of a neighbour and an edge's number, by which each entry
 * then finds its values. */
#include "values.h"

#include <math.h>
#include <string.h>

enum { SHORT_ROW = 48, LOOK_AHEAD = 16 };

/* Repeated edges lie side by side, in the order given. */
typedef struct sorted_edges {
    uint32_t *rows;  /* as a graph's */
    uint64_t *pairs; /* the neighbour in the high half, and the edge in the low */
} sorted_edges;

static uint32_t neighbor_of(uint64_t pair) {
    return (uint32_t)(pair >> 32);
}

/* A counting sort, in which rows[n + 1] is node n's cursor. Leaves out loops. */
static void fill_rows(sorted_edges sorted, uint32_t count, const mw_edge_table *table) {
    const uint32_t *ends = table->ends;
    size_t size = 2 * table->edge_count;
    size_t step = table->directed ? 2 : 1;
    for (size_t at = 0; at < size; at += step)
        sorted.rows[ends[at] + 2] += ends[at] != ends[at ^ 1];
    for (uint32_t node = 0; node < count; node++) sorted.rows[node + 2] += sorted.rows[node + 1];
    for (size_t at = 0; at < size; at += step) {
        size_t later = at + 2 * (size_t)LOOK_AHEAD;
        if (later < size) __builtin_prefetch(&sorted.pairs[sorted.rows[ends[later] + 1]], 1);
        if (ends[at] == ends[at ^ 1]) continue;
        sorted.pairs[sorted.rows[ends[at] + 1]++] = (uint64_t)ends[at ^ 1] << 32 | at / 2;
    }
}

static int compare_pairs(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Returns how many different neighbours the row has. */
static size_t sort_row(uint64_t *row, size_t size) {
    if (size > SHORT_ROW) qsort(row, size, sizeof *row, compare_pairs);
    for (size_t i = 1; i < size; i++) {
        uint64_t pair = row[i];
        size_t at = i;
        for (; at > 0 && row[at - 1] > pair; at--) row[at] = row[at - 1];
        row[at] = pair;
    }
    size_t distinct = size > 0;
    for (size_t i = 1; i < size; i++) distinct += neighbor_of(row[i]) != neighbor_of(row[i - 1]);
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

static void merge(mw_graph *graph, size_t entries, sorted_edges sorted,
                  const mw_edge_table *table) {
    uint32_t kept = 0;
    for (uint32_t node = 0; node < graph->count; node++) {
        for (uint32_t at = sorted.rows[node]; at < sorted.rows[node + 1]; at++) {
            uint32_t neighbor = neighbor_of(sorted.pairs[at]);
            bool repeat = kept > graph->rows[node] && graph->neighbors[kept - 1] == neighbor;
            if (!repeat) graph->neighbors[kept++] = neighbor;
            if (!graph->values) continue;
            uint32_t later = (uint32_t)sorted.pairs[at + LOOK_AHEAD];
            __builtin_prefetch(&table->lines[later]);
            __builtin_prefetch(&table->columns[0].values[later]);
            take_values(graph, kept - 1, entries, table, (uint32_t)sorted.pairs[at], repeat);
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

static mw_graph *build(sorted_edges sorted, uint32_t count, const mw_edge_table *table) {
    fill_rows(sorted, count, table);
    size_t entries = 0;
    for (uint32_t node = 0; node < count; node++) {
        entries +=
            sort_row(sorted.pairs + sorted.rows[node], sorted.rows[node + 1] - sorted.rows[node]);
    }
    mw_graph *graph = mw_graph_allocate(count, entries, false, false);
    if (!graph || !make_room(graph, entries, table)) {
        mw_graph_destroy(graph);
        return NULL;
    }
    merge(graph, entries, sorted, table);
    return graph;
}

mw_graph *mw_graph_from_table(uint32_t count, const mw_edge_table *table) {
    if (count > MW_GRAPH_LIMIT || table->edge_count > MW_GRAPH_LIMIT / 2) return NULL;
    for (size_t end = 0; end < 2 * table->edge_count; end++) {
        if (table->ends[end] >= count) return NULL;
    }
    size_t pairs = table->edge_count * (table->directed ? 1 : 2) + LOOK_AHEAD;
    sorted_edges sorted = {.rows = graph_array((size_t)count + 1, sizeof *sorted.rows),
                           .pairs = graph_array(pairs, sizeof *sorted.pairs)};
    mw_graph *graph = sorted.rows && sorted.pairs ? build(sorted, count, table) : NULL;
    free(sorted.rows);
    free(sorted.pairs);
    return graph;
}
