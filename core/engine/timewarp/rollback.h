/* Time Warp's machinery for undoing and committing, shared by every scheduler. */
#ifndef MW_CORE_ENGINE_ROLLBACK_H
#define MW_CORE_ENGINE_ROLLBACK_H

#include "core/worker/worker.h"

/* Undoes the LP's events from `key` on, returns them to the queue and cancels what they sent. LPs
 * whose state must be replayed are left in `coasting`, to be restored before the next event or
 * commit. */
void mw_rollback(mw_worker *worker, mw_lp *lp, const mw_key *key);
/* Rolls the target back if need be, and removes what the anti-message cancels. */
void mw_take_back(mw_worker *worker, const mw_event *anti);
/* Empties the inbox, which may roll LPs back. Returns whether it held anything. */
bool mw_receive(mw_worker *worker);
/* Waits until every worker of every rank has posted its last message of the phase, then receives.
 */
void mw_settle(mw_worker *worker);

/* Carries out the effects of every record before GVT, and collects fossils: with `final`, all. */
void mw_commit(mw_worker *worker, bool final);

/* The next step that restores a rolled-back LP, or MW_AGAIN once all are restored. */
mw_step mw_coast(mw_worker *worker);
/* Aborts, because replaying the event in focus did not repeat what it did before. */
void mw_diverge(mw_worker *worker, const char *detail);

static inline bool mw_must_coast(const mw_worker *worker) {
    return worker->coasting.goals.count != 0;
}

#endif
