/* Graphs that are built once and read by every thread. */
#ifndef MW_CORE_GRAPH_STORE_H
#define MW_CORE_GRAPH_STORE_H

#include "graph.h"
#include "routes.h"

#pragma GCC visibility push(default)
/* ffi: begin */
/* Graphs that the threads of a simulation share by key. `find` and `put` need the lock; what they
 * return may be read without it until the store is destroyed. */
typedef struct mw_graph_store mw_graph_store;

typedef struct mw_stored_graph {
    mw_graph *graph; /* this or `routes` is NULL */
    struct mw_routes *routes;
    const char *labels;
    size_t labels_size;
} mw_stored_graph;

mw_graph_store *mw_graph_store_create(void);
void mw_graph_store_lock(mw_graph_store *store);
void mw_graph_store_unlock(mw_graph_store *store);
const mw_stored_graph *mw_graph_store_find(const mw_graph_store *store, const char *key,
                                           size_t key_size);
/* Copies the key and the labels, and takes over the graph or routes. NULL, leaving them to the
 * caller, if out of memory. */
const mw_stored_graph *mw_graph_store_put(mw_graph_store *store, const char *key, size_t key_size,
                                          const mw_stored_graph *stored);
void mw_graph_store_destroy(mw_graph_store *store);
/* ffi: end */
#pragma GCC visibility pop

#endif
