/* Shortest paths, found for one destination at a time as they are asked for. Any thread may ask. */
#ifndef MW_CORE_GRAPH_ROUTES_H
#define MW_CORE_GRAPH_ROUTES_H

#include "graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_routes mw_routes;

/* The shortest paths from every node to one destination. */
typedef struct mw_route_tree {
    double *distance; /* infinite where there is no way */
    int32_t *next;    /* -1 there, and at the destination */
} mw_route_tree;

/* `weights` has one for each entry, none negative or NaN, or is NULL to count hops. A path may
 * start or end at a node below `first_through`, but not pass it. Keeps neither argument. NULL if
 * memory ran out. */
mw_routes *mw_routes_create(const mw_graph *graph, const double *weights, uint32_t first_through);
/* Lasts as long as the routes. NULL if memory ran out. */
const mw_route_tree *mw_routes_to(mw_routes *routes, uint32_t destination);
void mw_routes_destroy(mw_routes *routes);
/* ffi: end */
#pragma GCC visibility pop

#endif
