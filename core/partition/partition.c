/* The registry, partitioning in two levels, and the measures of a partition. */
#include "partition.h"

#include "subgraph.h"

#include <math.h>

/* The registry, in the order listed to users. Each line names a file's `mw_partitioner`. */
#define PARTITIONERS(X)                                                                            \
    X(mw_block_partitioner)                                                                        \
    X(mw_round_robin_partitioner)                                                                  \
    X(mw_metis_partitioner)                                                                        \
    X(mw_louvain_partitioner)

#define DECLARE(name) extern const mw_partitioner name;
PARTITIONERS(DECLARE)

const mw_partitioner *mw_partitioner_at(size_t index) {
#define ADDRESS(name) &(name),
    static const mw_partitioner *const registry[] = {PARTITIONERS(ADDRESS)};
    return index < sizeof registry / sizeof(const mw_partitioner *) ? registry[index] : NULL;
}

typedef struct rank_plan {
    const mw_partitioner *partitioner;
    uint32_t threads;
} rank_plan;

static bool split_rank(const void *context, uint32_t rank, const mw_graph *share,
                       uint32_t *owners) {
    const rank_plan *plan = context;
    if (!mw_split(plan->partitioner, share, plan->threads, owners)) return false;
    for (uint32_t node = 0; node < share->count; node++) owners[node] += rank * plan->threads;
    return true;
}

bool mw_partition(const mw_partitioner *partitioner, const mw_graph *graph, uint32_t ranks,
                  uint32_t threads, uint32_t *owners) {
    if (ranks == 0 || threads == 0 || ranks > UINT32_MAX / threads) return false;
    if (ranks == 1 || threads == 1) return mw_split(partitioner, graph, ranks * threads, owners);
    rank_plan plan = {partitioner, threads};
    return mw_split(partitioner, graph, ranks, owners) &&
           mw_graph_subdivide(graph, owners, ranks, split_rank, &plan);
}

bool mw_partition_measure(const mw_graph *graph, const uint32_t *owners, uint32_t workers,
                          mw_partition_quality *quality) {
    for (uint32_t node = 0; node < graph->count; node++) {
        if (owners[node] >= workers) return false;
    }
    double *loads = graph_array(workers, sizeof *loads);
    if (!loads) return false;
    double cut = 0;
    double heaviest = 0;
    for (uint32_t node = 0; node < graph->count; node++) {
        loads[owners[node]] += graph_load(graph, node);
        heaviest = fmax(heaviest, loads[owners[node]]);
        for (uint32_t entry = graph->rows[node]; entry < graph->rows[node + 1]; entry++) {
            if (owners[graph->neighbors[entry]] != owners[node]) cut += graph_weight(graph, entry);
        }
    }
    free(loads);
    quality->edge_weight = mw_graph_total_weight(graph) / 2;
    quality->edge_cut = cut / 2;
    quality->balance = graph->count ? heaviest * workers / mw_graph_total_load(graph) : 1;
    return true;
}
