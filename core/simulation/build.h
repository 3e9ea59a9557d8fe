/* Describing a model, and laying it out. Runs on the controlling thread. */
#ifndef MW_CORE_SIMULATION_BUILD_H
#define MW_CORE_SIMULATION_BUILD_H

#include "simulation.h"

/* Lays out the LPs, gives each worker its queue and readies the engine. */
mw_status mw_sim_build(mw_sim *sim);

#endif
