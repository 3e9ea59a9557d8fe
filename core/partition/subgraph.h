/* Dividing a graph in steps. */
#ifndef MW_CORE_PARTITION_SUBGRAPH_H
#define MW_CORE_PARTITION_SUBGRAPH_H

#include "core/graph/graph.h"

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
