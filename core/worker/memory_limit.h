/* Keeping a rank within its memory limit.
 *
 * Near the limit Time Warp keeps few events in hand; over it, a worker takes back all that it has
 * done beyond GVT. If the rank is still over after that, what it needs is committed, and the run
 * fails. Each worker checks on its own thread, from the counts that all have published. */
#ifndef MW_CORE_WORKER_MEMORY_LIMIT_H
#define MW_CORE_WORKER_MEMORY_LIMIT_H

#include "worker.h"

/* Three quarters of the memory that the machine, or its control group, has. */
uint64_t mw_automatic_memory_limit(void);

/* Whether an even share of the LPs could fit on a rank at all. If not, sets the error. */
bool mw_memory_admits_lps(mw_common *common);
void mw_memory_publish(mw_worker *worker);
/* Sets the pressure, or aborts, naming the committed `time`. Returns MW_WEIGH or MW_AGAIN, which
 * the calling stage must return without choosing another stage. */
mw_step mw_memory_check(mw_worker *worker, double time);
/* Counts the blob of an event that has come to this rank, and asks for a check after many. */
void mw_memory_add_payload(mw_worker *worker, size_t size);

#endif
