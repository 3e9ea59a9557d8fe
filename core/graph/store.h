/* Graphs that are built once and read by every thread. */
#ifndef MW_CORE_GRAPH_STORE_H
#define MW_CORE_GRAPH_STORE_H

#include "graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
/* Graphs that the threads of a simulation share by key. `find` and `put` need the lock; what they
 * return may be read without it until the store is destroyed. */
typedef struct mw_graph_store mw_graph_store;

typedef struct mw_stored_graph {
    mw_graph *graph;
    char *labels;
} mw_stored_graph;

mw_graph_store *mw_graph_store_create(void);
void mw_graph_store_lock(mw_graph_store *store);
void mw_graph_store_unlock(mw_graph_store *store);
const mw_stored_graph *mw_graph_store_find(const mw_graph_store *store, const char *key);
/* Copies the strings and takes the graph over. NULL, leaving it to the caller, if out of memory. */
const mw_stored_graph *mw_graph_store_put(mw_graph_store *store, const char *key, mw_graph *graph,
                                          const char *labels);
void mw_graph_store_destroy(mw_graph_store *store);
/* ffi: end */
#pragma GCC visibility pop

#endif
