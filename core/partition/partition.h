/* Graphs of LPs, and their division among workers.
 *
 * Node n stands for the LP with id n + 1. Every result depends only on the arguments, so ranks that
 * partition the same graph agree without a message. */
#ifndef MW_CORE_PARTITION_PARTITION_H
#define MW_CORE_PARTITION_PARTITION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */

/* ---- Graphs ---- */

/* The most nodes, and the most entries of `neighbors`, in a graph. */
enum { MW_GRAPH_LIMIT = 2147483647 };

/* Compressed rows. An undirected edge is in the rows of both its ends. */
typedef struct mw_graph {
    uint32_t count;
    uint32_t *rows;      /* node n has the entries from rows[n] up to rows[n + 1] */
    uint32_t *neighbors; /* ascending within a row, none twice */
    double *weights;     /* positive, one for each entry; NULL if all are 1 */
    double *loads;       /* positive, one for each node; NULL if all are 1 */
} mw_graph;

/* Edge e joins ends[2e] and ends[2e + 1]. Repeated edges merge, adding their `weights` unless that
 * is NULL. Only a directed graph keeps loops. NULL for an end that is no node, a graph over the
 * limit, or no memory. */
mw_graph *mw_graph_create(uint32_t count, const uint32_t *ends, const double *weights,
                          size_t edge_count, bool directed);
/* The undirected form of a graph of event counts. A node's load is what it receives, at least 1. */
mw_graph *mw_graph_undirected(const mw_graph *traffic);
void mw_graph_destroy(mw_graph *graph);

/* Counts events by sender and receiver, which are LP ids from 1. For one thread at a time. */
typedef struct mw_traffic mw_traffic;

mw_traffic *mw_traffic_create(void);
/* Running out of memory here is reported by `mw_traffic_graph`. */
void mw_traffic_add(mw_traffic *traffic, uint32_t from, uint32_t to);
/* A directed graph weighted by the counts. NULL for an id out of range or no memory. */
mw_graph *mw_traffic_graph(const mw_traffic *traffic, uint32_t lp_count);
void mw_traffic_destroy(mw_traffic *traffic);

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

/* ---- Partitions of undirected graphs ---- */

typedef struct mw_partitioner {
    const char *name, *summary;
    bool follows_edges;
    /* Gives each node a part below `parts`, leaving none empty; 2 <= parts < graph->count.
     * False if memory ran out. */
    bool (*split)(const mw_graph *graph, uint32_t parts, uint32_t *part);
} mw_partitioner;

/* The registered partitioners, from index 0; NULL past the last. */
const mw_partitioner *mw_partitioner_at(size_t index);

/* Splits the graph over ranks, then each rank's share over threads, giving each node the owner
 * rank * threads + thread. False if there are no workers or memory ran out. */
bool mw_partition(const mw_partitioner *partitioner, const mw_graph *graph, uint32_t ranks,
                  uint32_t threads, uint32_t *owners);

typedef struct mw_partition_quality {
    double edge_weight; /* of all edges */
    double edge_cut;    /* the weight of the edges between workers */
    double balance;     /* the greatest load of a worker over the mean: 1 is even */
} mw_partition_quality;

/* False if an owner is not below `workers` or memory ran out. */
bool mw_partition_measure(const mw_graph *graph, const uint32_t *owners, uint32_t workers,
                          mw_partition_quality *quality);

/* Finds Louvain communities and numbers them from 0, in the order of their first nodes. A node
 * without edges is a community of its own. False if memory ran out. */
bool mw_communities(const mw_graph *graph, uint32_t *community, uint32_t *community_count);
/* Newman's modularity: 0 without edges, NaN if memory ran out. */
double mw_modularity(const mw_graph *graph, const uint32_t *community, uint32_t community_count);

/* ffi: end */
#pragma GCC visibility pop

#endif
