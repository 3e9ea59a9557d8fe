/* Builds a graph whose edges carry columns of numbers, such as lengths and capacities. */
#ifndef MW_CORE_GRAPH_VALUES_H
#define MW_CORE_GRAPH_VALUES_H

#include "graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
/* The value that an edge takes if it is listed more than once. */
typedef enum mw_repeats {
    MW_REPEATS_FIRST,
    MW_REPEATS_LAST,
    MW_REPEATS_MIN,
    MW_REPEATS_MAX,
    MW_REPEATS_SUM
} mw_repeats;

typedef struct mw_edge_column {
    const double *values; /* one for each edge */
    uint32_t conflict[2]; /* is set to the lines of two repeats whose values differ, if any do */
} mw_edge_column;

typedef struct mw_edge_table {
    size_t edge_count;
    const uint32_t *ends;  /* as for mw_graph_create */
    const uint32_t *lines; /* one for each edge, from 1; needed only with columns */
    uint32_t column_count;
    mw_edge_column *columns;
    mw_repeats repeats;
    bool directed;
    const double *positions; /* x and y of each node, or NULL */
} mw_edge_table;

/* Drops loops, and merges repeated edges. NULL as for mw_graph_create. */
mw_graph *mw_graph_from_table(uint32_t count, const mw_edge_table *table);
/* ffi: end */
#pragma GCC visibility pop

#endif
