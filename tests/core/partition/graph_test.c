/* Graphs and traffic counts against an adjacency matrix. */
#include "graphs.h"

enum { NODES = 90, EVENTS = 6000 };

typedef struct matrix {
    double at[NODES][NODES];
} matrix;

static void check_equal(const mw_graph *graph, const matrix *expected, bool weighted) {
    CHECK(graph && graph->count == NODES && (graph->weights != NULL) == weighted);
    uint32_t entry = 0;
    for (uint32_t from = 0; from < NODES; from++) {
        CHECK(graph->rows[from] == entry);
        for (uint32_t to = 0; to < NODES; to++) {
            if (expected->at[from][to] == 0) continue;
            CHECK(graph->neighbors[entry] == to);
            CHECK(!weighted || graph->weights[entry] == expected->at[from][to]);
            entry++;
        }
    }
    CHECK(graph->rows[NODES] == entry);
}

static void refuses_what_is_no_node(void) {
    const uint32_t ends[] = {0, 3};
    CHECK(!mw_graph_create(3, ends, NULL, 1, false));
    for (uint32_t id = 0; id <= 4; id += 4) {
        mw_traffic *traffic = mw_traffic_create();
        CHECK(traffic);
        mw_traffic_add(traffic, 1, id);
        CHECK(!mw_traffic_graph(traffic, 3));
        mw_traffic_destroy(traffic);
    }
}

int main(void) {
    static matrix directed;
    static matrix undirected;
    static uint32_t ends[EVENTS][2];
    double received[NODES] = {0};
    mw_random random;
    mw_random_seed(&random, 1, 0);
    mw_traffic *traffic = mw_traffic_create();
    CHECK(traffic);
    for (int event = 0; event < EVENTS; event++) {
        /* The first and last nodes stay without edges. */
        uint32_t from = ends[event][0] = 1 + (uint32_t)random_below(&random, NODES - 2);
        uint32_t to = ends[event][1] = 1 + (uint32_t)random_below(&random, NODES - 2);
        mw_traffic_add(traffic, from + 1, to + 1);
        directed.at[from][to]++;
        received[to]++;
        if (from != to) undirected.at[to][from] = ++undirected.at[from][to];
    }

    mw_graph *counted = mw_traffic_graph(traffic, NODES);
    check_equal(counted, &directed, true);
    mw_graph *folded = mw_graph_undirected(counted);
    check_equal(folded, &undirected, true);
    for (int node = 0; node < NODES; node++) {
        CHECK(folded->loads[node] == (received[node] > 0 ? received[node] : 1));
    }
    mw_graph *plain = mw_graph_create(NODES, (const uint32_t *)ends, NULL, EVENTS, false);
    check_equal(plain, &undirected, false);

    mw_graph_destroy(counted);
    mw_graph_destroy(folded);
    mw_graph_destroy(plain);
    mw_traffic_destroy(traffic);
    refuses_what_is_no_node();
    return 0;
}
