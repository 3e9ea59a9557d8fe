/* Anti-messages: making them from undone sends, and removing the events that they cancel.
 *
 * With `cancel_range`, one anti-message stands for all that a rollback takes back from one target,
 * after Rao and Higiro, "Managing Pending Events in Sequential & Parallel Simulations using 3-Tier
 * Heap & 2-Tier-Ladder Queue". The default queue finds an event by its key and would have to scan
 * for a sender, so for it the message lists the keys. Only the worker's thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_CANCEL_H
#define MW_CORE_ENGINE_TIMEWARP_CANCEL_H

#include "state.h"

/* Cancels a send, or keeps it in `retractions`. */
void mw_retract(mw_timewarp *self, const mw_key *key, uint32_t target);
/* Cancels the sends in `retractions`, which are the latest of one LP. */
void mw_retract_ranges(mw_timewarp *self);
/* Keeps an anti-message in `antis`, to be applied when the rollback under way is done. */
void mw_keep_anti(mw_timewarp *self, const mw_event *anti);
/* Removes the events from the queue, to which a rollback has returned them. Frees the blob. */
void mw_annihilate(mw_worker *worker, const mw_event *anti);

#endif
