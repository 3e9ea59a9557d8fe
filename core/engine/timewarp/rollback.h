/* Rollback and aggressive cancellation.
 *
 * Channels are FIFO and a worker cancels its own LPs' events before it goes on, so an anti-message
 * always finds its event, and finds it before any second send with the same key. Only the worker's
 * thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_ROLLBACK_H
#define MW_CORE_ENGINE_TIMEWARP_ROLLBACK_H

#include "state.h"

/* Undoes the LP's events from `key` on, returns them to the queue and cancels what they sent. LPs
 * whose state must be replayed are left in `coasting`, to be restored before the next event or
 * commit. */
void mw_rollback(mw_timewarp *self, mw_lp *lp, const mw_key *key);
/* Rolls the target back if need be, and removes what the anti-message cancels. */
void mw_apply_anti(mw_timewarp *self, const mw_event *anti);
/* An mw_anti_handler. */
void mw_receive_anti(mw_worker *worker, const mw_event *anti);

#endif
