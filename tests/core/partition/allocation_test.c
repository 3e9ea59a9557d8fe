/* Fails each allocation in turn, from listing edges to routing, and from counting events to
 * measuring a partition. Every failure must be reported, and the sanitizers see any leak. */
#include "graphs.h"

#include "core/graph/routes.h"
#include "core/graph/values.h"

#include <math.h>
#include <string.h>

enum { NODES = 60 };

/* The allocation that counts this down to 0 fails. */
static long countdown;

/* Graphs are allocated with calloc alone, and METIS does not call it. The call through a volatile
 * pointer keeps the compiler from turning this body back into calloc. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
__attribute__((no_sanitize("address", "thread"))) void *calloc(size_t count, size_t size) {
    if (countdown > 0 && --countdown == 0) return NULL;
    void *(*volatile allocate)(size_t) = malloc;
    void *memory = allocate(count * size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

static bool partition_traffic(const mw_partitioner *partitioner) {
    mw_traffic *traffic = mw_traffic_create();
    if (!traffic) return false;
    for (uint32_t from = 1; from <= NODES; from++) {
        for (uint32_t step = 0; step < 10; step++)
            mw_traffic_add(traffic, from, (from + step) % NODES + 1);
    }
    mw_graph *counts = mw_traffic_graph(traffic, NODES);
    mw_graph *graph = counts ? mw_graph_undirected(counts) : NULL;
    uint32_t owners[NODES];
    uint32_t communities;
    mw_partition_quality quality;
    bool ok = graph && mw_partition(partitioner, graph, 3, 2, owners) &&
              mw_partition_measure(graph, owners, 6, &quality) &&
              mw_communities(graph, owners, &communities) &&
              !isnan(mw_modularity(graph, owners, communities));
    mw_graph_destroy(graph);
    mw_graph_destroy(counts);
    mw_traffic_destroy(traffic);
    return ok;
}

static bool route_over_ring(void) {
    const uint32_t ends[] = {0, 1, 1, 2, 2, 0};
    const uint32_t lines[] = {1, 2, 3};
    const double values[] = {1, 1, 5, 0, 0, 0};
    mw_edge_column column = {.values = values};
    mw_edge_table table = {.edge_count = 3,
                           .ends = ends,
                           .lines = lines,
                           .column_count = 1,
                           .columns = &column,
                           .positions = values};
    mw_graph *graph = mw_graph_from_table(3, &table);
    mw_routes *routes = graph ? mw_routes_create(graph, graph->values, 0) : NULL;
    const mw_route_tree *tree = routes ? mw_routes_to(routes, 2) : NULL;
    bool ok = tree;
    CHECK(!tree || (tree->distance[0] == 2 && tree->next[0] == 1));
    mw_routes_destroy(routes);
    mw_graph_destroy(graph);
    return ok;
}

int main(void) {
    bool routed = false;
    for (long failing = 1; !routed; failing++) {
        countdown = failing;
        routed = route_over_ring();
        CHECK(routed == (countdown > 0));
    }
    countdown = 0;
    for (size_t i = 0; mw_partitioner_at(i); i++) {
        long failing = 0;
        bool ok;
        do {
            countdown = ++failing;
            ok = partition_traffic(mw_partitioner_at(i));
            CHECK(ok == (countdown > 0));
        } while (!ok);
        countdown = 0;
        CHECK(failing > 30);
    }
    return 0;
}
