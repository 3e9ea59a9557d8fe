/* The metrics of a result. Runs on the controlling thread. */
#ifndef MW_CORE_SIMULATION_METRIC_RESULTS_H
#define MW_CORE_SIMULATION_METRIC_RESULTS_H

#include "simulation.h"

/* Sets them, or the error, from this rank's workers and the tallies of the other ranks. */
void mw_sim_summarise(mw_sim *sim, const mw_tallies *others);

#endif
