/* A pool that keeps its activations in a queue of any kind, under one lock. The Bottom of
 * `ladder-lockfree` is used without the lock. */
#ifndef MW_CORE_SCHEDULER_SCHEDULE_QUEUE_H
#define MW_CORE_SCHEDULER_SCHEDULE_QUEUE_H

#include "pool.h"
#include "queues/queue.h"

/* Takes over the queue. NULL if that is NULL or memory ran out. */
mw_pool *mw_schedule_queue_create(mw_queue *queue);
/* Moves up to `most` activations from before its edge to the turn. */
void mw_schedule_queue_take(mw_pool *pool, mw_turn *turn, size_t most);

#endif
