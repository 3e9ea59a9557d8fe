/* A graph of LPs, as topologies and partitioners share it. Node n stands for the LP with id n + 1.
 * Once built, any thread may read it. */
#ifndef MW_CORE_GRAPH_GRAPH_H
#define MW_CORE_GRAPH_GRAPH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#pragma GCC visibility push(default)
/* ffi: begin */
/* The most nodes, and the most entries of `neighbors`, in a graph. */
enum { MW_GRAPH_LIMIT = 2147483647 };

/* Compressed rows. An undirected edge is in the rows of both its ends. */
typedef struct mw_graph {
    uint32_t count;
    uint32_t *rows;      /* node n has the entries from rows[n] up to rows[n + 1] */
    uint32_t *neighbors; /* ascending within a row, none twice */
    double *weights;     /* positive, one for each entry; NULL if all are 1 */
    double *loads;       /* positive, one for each node; NULL if all are 1 */
    /* What a file or a model said about the graph. Each may be NULL. */
    double *values;    /* column c of entry e is at c * rows[count] + e; NaN if it is missing */
    uint32_t *lines;   /* with `values`: where each entry was written */
    double *positions; /* x and y of each node; NaN if it has none */
} mw_graph;

/* Edge e joins ends[2e] and ends[2e + 1]. Repeated edges merge, adding their `weights` unless that
 * is NULL. Only a directed graph keeps loops. NULL for an end that is no node, a graph over the
 * limit, or no memory. */
mw_graph *mw_graph_create(uint32_t count, const uint32_t *ends, const double *weights,
                          size_t edge_count, bool directed);
/* The undirected form of a graph of event counts. A node's load is what it receives, at least 1. */
mw_graph *mw_graph_undirected(const mw_graph *traffic);
void mw_graph_destroy(mw_graph *graph);
/* The place of `to` in the row of `from`, counted from 1, or 0 if there is no such edge. */
uint32_t mw_graph_edge(const mw_graph *graph, uint32_t from, uint32_t to);
/* ffi: end */
#pragma GCC visibility pop

static inline double graph_weight(const mw_graph *graph, uint32_t entry) {
    return graph->weights ? graph->weights[entry] : 1;
}

static inline double graph_load(const mw_graph *graph, uint32_t node) {
    return graph->loads ? graph->loads[node] : 1;
}

/* A zeroed array with one spare element, so that NULL always means failure. */
static inline void *graph_array(size_t count, size_t size) {
    return calloc(count + 1, size);
}

/* Room for a graph, with empty rows. NULL if it is over the limit or memory ran out. */
mw_graph *mw_graph_allocate(uint32_t count, size_t entries, bool weights, bool loads);

/* The graph with every edge reversed, and with `weights`, one for each entry, or none if NULL. */
mw_graph *mw_graph_transpose(const mw_graph *graph, const double *weights);

double mw_graph_total_load(const mw_graph *graph);
double mw_graph_total_weight(const mw_graph *graph); /* of all entries */

#endif
