/* Louvain communities packed into parts of equal load. Closely tied communities are packed
 * together, and one that does not fit is divided along its subcommunities. */
#include "block.h"
#include "communities.h"

static bool split(const mw_graph *graph, uint32_t parts, uint32_t *part) {
    uint32_t *community = graph_array(graph->count, sizeof *community);
    uint32_t *order = graph_array(graph->count, sizeof *order);
    bool ok = community && order && mw_community_order(graph, community, order);
    if (ok) mw_cut_runs(graph, order, community, parts, part);
    free(community);
    free(order);
    return ok;
}

const mw_partitioner mw_louvain_partitioner = {
    .name = "louvain",
    .summary = "Louvain communities packed into parts of equal load",
    .follows_edges = true,
    .split = split,
};
