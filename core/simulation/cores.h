/* Each phase has new threads. Each starts on the core that its worker last ran on, whose cache
 * holds its LPs, and is then free to move like any other. */
#ifndef MW_CORE_SIMULATION_CORES_H
#define MW_CORE_SIMULATION_CORES_H

#include "simulation.h"

/* On the controlling thread, before a phase: forgets the cores that are shared or not allowed. */
void mw_cores_survey(mw_sim *sim);
/* Starts the worker's thread, or returns false. */
bool mw_cores_start(mw_sim *sim, mw_worker *worker, void *(*work)(void *));
/* That thread calls the first when it begins, and the second when it ends. */
void mw_cores_release(const mw_sim *sim, const mw_worker *worker);
void mw_cores_note(const mw_sim *sim, mw_worker *worker);

#endif
