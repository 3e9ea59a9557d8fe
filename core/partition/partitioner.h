/* The interface of every partitioner. Its result depends only on its arguments, so ranks that
 * partition the same graph agree without a message. */
#ifndef MW_CORE_PARTITION_PARTITIONER_H
#define MW_CORE_PARTITION_PARTITIONER_H

#include "core/graph/graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_partitioner {
    const char *name, *summary;
    bool follows_edges;
    /* Gives each node a part below `parts`, leaving none empty; 2 <= parts < graph->count.
     * False if memory ran out. */
    bool (*split)(const mw_graph *graph, uint32_t parts, uint32_t *part);
} mw_partitioner;
/* ffi: end */
#pragma GCC visibility pop

/* The partitioner's `split`, for any number of parts from 1. */
static inline bool mw_split(const mw_partitioner *partitioner, const mw_graph *graph,
                            uint32_t parts, uint32_t *part) {
    if (parts > 1 && parts < graph->count) return partitioner->split(graph, parts, part);
    for (uint32_t node = 0; node < graph->count; node++) part[node] = parts == 1 ? 0 : node;
    return true;
}

#endif
