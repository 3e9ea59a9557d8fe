/* A pool of bags in a circle, which an atomic cursor deals to threads. A bag is an unsorted array
 * with one activation for each of its LPs, and serves one thread at a time. */
#ifndef MW_CORE_SCHEDULER_CAROUSEL_H
#define MW_CORE_SCHEDULER_CAROUSEL_H

#include "core/lp/world.h"
#include "pool.h"

/* `communities` is by id - 1; if it is NULL, each worker's LPs are one. NULL for no memory. */
mw_pool *mw_carousel_create(const mw_world *world, uint32_t threads, const uint32_t *communities);
/* Gives the turn the next free bag with an activation before the edge, and those of its activations
 * that are within `window` plus `fraction` of the bag's span of time after the earliest. */
void mw_carousel_take(mw_pool *pool, mw_turn *turn, double window, double fraction);

#endif
