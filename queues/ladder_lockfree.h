/* How several threads use one `ladder-lockfree` queue at once.
 *
 * They share a lock of their own, under which they may call `push`, `minimum` and
 * `mw_lockfree_take`. Any of them may meanwhile call the other two functions here without it. The
 * queue's `count` then means nothing. `minimum` is exact for the moment when it reads Bottom. */
#ifndef MW_QUEUES_LADDER_LOCKFREE_H
#define MW_QUEUES_LADDER_LOCKFREE_H

#include "queue.h"

/* False for any other queue, and for one that has `locked=true` or counts its comparisons. */
bool mw_is_lockfree(const mw_queue *queue);

/* Adds an event to Bottom. False if that is not where it belongs, or it needs memory. */
bool mw_lockfree_offer(mw_queue *queue, const mw_event *event);
/* Takes the event at the head of Bottom, if there is one and it is before `limit`. */
bool mw_lockfree_poll(mw_queue *queue, const mw_key *limit, mw_event *event);
/* Takes some early event; false only if none is before `limit`, or memory ran out. */
bool mw_lockfree_take(mw_queue *queue, const mw_key *limit, mw_event *event);

#endif
