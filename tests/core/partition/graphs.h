/* Graphs whose best partitions are known, and random ones. */
#ifndef MW_TESTS_CORE_PARTITION_GRAPHS_H
#define MW_TESTS_CORE_PARTITION_GRAPHS_H

#include "core/graph/store.h"
#include "core/graph/traffic.h"
#include "core/partition/communities.h"
#include "core/partition/partition.h"
#include "core/random/generator.h"
#include "tests/check.h"

enum { MOST_EDGES = 20000 };

/* A ring of cliques, each joined to the next by one edge. Node n is in clique n % cliques, so that
 * runs of ids are no guide. */
static inline mw_graph *clique_ring(uint32_t cliques, uint32_t size) {
    static uint32_t ends[2 * MOST_EDGES];
    size_t end = 0;
    for (uint32_t a = 0; a < cliques * size; a++) {
        for (uint32_t b = a + cliques; b < cliques * size; b += cliques) {
            ends[end++] = a;
            ends[end++] = b;
        }
    }
    for (uint32_t clique = 0; clique < cliques; clique++) {
        ends[end++] = clique;
        ends[end++] = cliques + (clique + 1) % cliques;
    }
    mw_graph *graph = mw_graph_create(cliques * size, ends, NULL, end / 2, false);
    CHECK(graph);
    return graph;
}

/* Traffic between random nodes, with weights from 1 to 2^spread. */
static inline mw_graph *random_traffic(mw_random *random, uint32_t count, size_t edges,
                                       uint32_t spread) {
    static uint32_t ends[2 * MOST_EDGES];
    static double weights[MOST_EDGES];
    for (size_t edge = 0; edge < edges; edge++) {
        ends[2 * edge] = (uint32_t)random_below(random, count);
        ends[2 * edge + 1] = (uint32_t)random_below(random, count);
        weights[edge] = (double)(UINT64_C(1) << random_below(random, spread + 1));
    }
    mw_graph *traffic = mw_graph_create(count, ends, weights, edges, true);
    CHECK(traffic);
    mw_graph *graph = mw_graph_undirected(traffic);
    mw_graph_destroy(traffic);
    CHECK(graph);
    return graph;
}

#endif
