/* The partitioners, and the steps that they borrow from each other. */
#ifndef MW_CORE_PARTITION_PARTITIONERS_H
#define MW_CORE_PARTITION_PARTITIONERS_H

#include "core/graph/access.h"

/* The registry, in the order listed to users. Each line names a file's `mw_partitioner`. */
#define MW_PARTITIONERS(X)                                                                         \
    X(mw_block_partitioner)                                                                        \
    X(mw_round_robin_partitioner)                                                                  \
    X(mw_metis_partitioner)                                                                        \
    X(mw_louvain_partitioner)

#define MW_DECLARE_PARTITIONER(name) extern const mw_partitioner name;
MW_PARTITIONERS(MW_DECLARE_PARTITIONER)

/* The partitioner's `split`, for any number of parts from 1. */
bool mw_split(const mw_partitioner *partitioner, const mw_graph *graph, uint32_t parts,
              uint32_t *part);

/* Cuts `order` (NULL for 0, 1, ...) into runs of equal load, none empty. With `community`, a cut
 * moves a little if it can then fall between two communities. */
void mw_cut_runs(const mw_graph *graph, const uint32_t *order, const uint32_t *community,
                 uint32_t parts, uint32_t *part);

/* Finds the communities, and an order of the nodes in which each community is one run, with its
 * subcommunities as runs inside it and closely tied communities beside it. */
bool mw_community_order(const mw_graph *graph, uint32_t *community, uint32_t *order);

#endif
