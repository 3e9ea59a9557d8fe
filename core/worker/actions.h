/* What the kernel itself needs of the actions that handlers take. Only the worker's thread calls
 * these. */
#ifndef MW_CORE_WORKER_ACTIONS_H
#define MW_CORE_WORKER_ACTIONS_H

#include "worker.h"

/* Counts the levels of the LP in focus up to now, for this result only. False if memory ran out. */
bool mw_close_levels(mw_worker *worker);
/* Aborts, because replaying the event in focus did not repeat what it did before. */
void mw_diverge(mw_worker *worker, const char *detail);

#endif
