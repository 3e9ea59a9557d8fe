/* The phases that give each LP one step, in order of id: initialisation and finishing. Such a step
 * has a key that orders by id, so output and errors are merged as those of events are. Only the
 * worker's thread calls these. */
#ifndef MW_CORE_WORKER_INIT_FINISH_H
#define MW_CORE_WORKER_INIT_FINISH_H

#include "engine.h"

/* The first stage of each. */
mw_stage mw_start_init, mw_start_finish;

#endif
