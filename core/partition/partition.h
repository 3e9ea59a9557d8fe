/* Dividing an undirected graph of LPs among workers. Any thread may call these. */
#ifndef MW_CORE_PARTITION_PARTITION_H
#define MW_CORE_PARTITION_PARTITION_H

#include "partitioner.h"

#pragma GCC visibility push(default)
/* ffi: begin */
struct mw_partitioner;

/* The registered partitioners, from index 0; NULL past the last. */
const struct mw_partitioner *mw_partitioner_at(size_t index);

/* Splits the graph over ranks, then each rank's share over threads, giving each node the owner
 * rank * threads + thread. False if there are no workers or memory ran out. */
bool mw_partition(const struct mw_partitioner *partitioner, const mw_graph *graph, uint32_t ranks,
                  uint32_t threads, uint32_t *owners);

typedef struct mw_partition_quality {
    double edge_weight; /* of all edges */
    double edge_cut;    /* the weight of the edges between workers */
    double balance;     /* the greatest load of a worker over the mean: 1 is even */
} mw_partition_quality;

/* False if an owner is not below `workers` or memory ran out. */
bool mw_partition_measure(const mw_graph *graph, const uint32_t *owners, uint32_t workers,
                          mw_partition_quality *quality);
/* ffi: end */
#pragma GCC visibility pop

#endif
