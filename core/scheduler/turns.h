/* The Time Warp loop of the schedulers with pools: take a turn's activations, claim each LP, take
 * in what has been sent to it, run its events and put it back.
 *
 * State that the model keeps is saved in the LP's queue after every event, since the thread that
 * has it may be busy when another needs it. Between phases all is as `owned` would have left it. */
#ifndef MW_CORE_SCHEDULER_TURNS_H
#define MW_CORE_SCHEDULER_TURNS_H

#include "pool_worker.h"

/* Moves the pending events to the LPs' queues. The worker has joined the pool. */
void mw_start_turns(mw_pool_worker *self);
mw_stage mw_next_in_turn;

#endif
