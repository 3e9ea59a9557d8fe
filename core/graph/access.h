/* What the partitioners share: reading a graph, and dividing it in steps. */
#ifndef MW_CORE_PARTITION_GRAPH_H
#define MW_CORE_PARTITION_GRAPH_H

#include "core/partition/partition.h"

#include <stdlib.h>

static inline double graph_weight(const mw_graph *graph, uint32_t entry) {
    return graph->weights ? graph->weights[entry] : 1;
}

static inline double graph_load(const mw_graph *graph, uint32_t node) {
    return graph->loads ? graph->loads[node] : 1;
}

/* A zeroed array with one spare element, so that NULL always means failure. */
static inline void *graph_array(size_t count, size_t size) {
    return calloc(count + 1, size);
}

/* Room for a graph, with empty rows. NULL if it is over the limit or memory ran out. */
mw_graph *mw_graph_allocate(uint32_t count, size_t entries, bool weights, bool loads);

double mw_graph_total_load(const mw_graph *graph);
double mw_graph_total_weight(const mw_graph *graph); /* of all entries */

/* Lists `nodes` (NULL for 0, 1, ...) in `sorted` by ascending group, keeping their order within
 * one. Returns, for the caller to free, where each group starts and the last ends; NULL if memory
 * ran out. */
uint32_t *mw_group_nodes(const uint32_t *nodes, uint32_t count, const uint32_t *group,
                         uint32_t group_count, uint32_t *sorted);

/* Labels each node of one group's subgraph. False if memory ran out. */
typedef bool mw_group_labeller(const void *context, uint32_t group, const mw_graph *subgraph,
                               uint32_t *label);

/* Replaces each node's group by the label that it gets in the subgraph of that group. */
bool mw_graph_subdivide(const mw_graph *graph, uint32_t *group, uint32_t group_count,
                        mw_group_labeller *labeller, const void *context);

#endif
