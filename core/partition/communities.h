/* Communities: groups of nodes with many edges inside and few between. */
#ifndef MW_CORE_PARTITION_COMMUNITIES_H
#define MW_CORE_PARTITION_COMMUNITIES_H

#include "core/graph/graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
/* Finds Louvain communities and numbers them from 0, in the order of their first nodes. A node
 * without edges is a community of its own. False if memory ran out. */
bool mw_communities(const mw_graph *graph, uint32_t *community, uint32_t *community_count);
/* Newman's modularity: 0 without edges, NaN if memory ran out. */
double mw_modularity(const mw_graph *graph, const uint32_t *community, uint32_t community_count);
/* ffi: end */
#pragma GCC visibility pop

/* Finds the communities, and an order of the nodes in which each community is one run, with its
 * subcommunities as runs inside it and closely tied communities beside it. */
bool mw_community_order(const mw_graph *graph, uint32_t *community, uint32_t *order);

#endif
