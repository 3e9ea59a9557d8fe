/* Louvain communities and modularity against cases with a formula. */
#include "graphs.h"

#include <math.h>

/* Each of c cliques has m edges inside and one to the next: Q = m / (m + 1) - 1 / c. */
static void finds_cliques(void) {
    mw_graph *graph = clique_ring(20, 8);
    uint32_t community[160];
    uint32_t count;
    CHECK(mw_communities(graph, community, &count) && count == 20);
    for (uint32_t node = 0; node < 160; node++) CHECK(community[node] == node % 20);
    CHECK(fabs(mw_modularity(graph, community, count) - (28.0 / 29 - 1.0 / 20)) < 1e-12);
    mw_graph_destroy(graph);
}

/* With more cliques than 2 (m + 1), pairs of them score higher; only a second level finds that. */
static void merges_at_the_second_level(void) {
    mw_graph *graph = clique_ring(30, 5);
    uint32_t community[150];
    uint32_t count;
    CHECK(mw_communities(graph, community, &count) && count >= 15 && count <= 20);
    for (uint32_t node = 0; node < 150; node++) CHECK(community[node] == community[node % 30]);
    CHECK(mw_modularity(graph, community, count) > 10.0 / 11 - 1.0 / 30);
    mw_graph_destroy(graph);
}

static void leaves_lone_nodes_alone(void) {
    const uint32_t ends[] = {1, 3};
    for (uint32_t edges = 0; edges <= 1; edges++) {
        mw_graph *graph = mw_graph_create(4, ends, NULL, edges, false);
        uint32_t community[4];
        uint32_t count;
        CHECK(graph && mw_communities(graph, community, &count) && count == 4 - edges);
        CHECK(community[0] == 0 && community[2] == 2 && community[3] == (edges ? 1 : 3));
        CHECK(mw_modularity(graph, community, count) == 0);
        mw_graph_destroy(graph);
    }
}

int main(void) {
    finds_cliques();
    merges_at_the_second_level();
    leaves_lone_nodes_alone();
    return 0;
}
