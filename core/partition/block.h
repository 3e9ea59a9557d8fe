/* What other partitioners borrow from `block`. */
#ifndef MW_CORE_PARTITION_BLOCK_H
#define MW_CORE_PARTITION_BLOCK_H

#include "partitioner.h"

extern const mw_partitioner mw_block_partitioner;

/* Cuts `order` (NULL for 0, 1, ...) into runs of equal load, none empty. With `community`, a cut
 * moves a little if it can then fall between two communities. */
void mw_cut_runs(const mw_graph *graph, const uint32_t *order, const uint32_t *community,
                 uint32_t parts, uint32_t *part);

#endif
