/* The graph of the events that a run has handled. */
#ifndef MW_CORE_GRAPH_TRAFFIC_H
#define MW_CORE_GRAPH_TRAFFIC_H

#include "graph.h"

#pragma GCC visibility push(default)
/* ffi: begin */
/* Counts events by sender and receiver, which are LP ids from 1. For one thread at a time. */
typedef struct mw_traffic mw_traffic;

mw_traffic *mw_traffic_create(void);
/* Running out of memory here is reported by `mw_traffic_graph`. */
void mw_traffic_add(mw_traffic *traffic, uint32_t from, uint32_t to);
/* A directed graph weighted by the counts. NULL for an id out of range or no memory. */
mw_graph *mw_traffic_graph(const mw_traffic *traffic, uint32_t lp_count);
void mw_traffic_destroy(mw_traffic *traffic);
/* ffi: end */
#pragma GCC visibility pop

#endif
