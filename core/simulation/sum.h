/* A sum over the ranks, between phases. Runs on the controlling thread. */
#ifndef MW_CORE_SIMULATION_SUM_H
#define MW_CORE_SIMULATION_SUM_H

#include "simulation.h"

/* Every rank calls this, once initialised, and gets the sum of all their values. It so waits for
 * them all. False if the simulation has failed. */
bool mw_sim_sum(mw_sim *sim, uint64_t *value);

#endif
