/* The Time Warp event loop: take an event, record how to undo it, and show it to the model. A
 * straggler is noticed when it comes up, not when it arrives, so arrivals touch no LP. Only the
 * worker's thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_LOOP_H
#define MW_CORE_ENGINE_TIMEWARP_LOOP_H

#include "state.h"

#define MW_UNANSWERED_SAVE "MW_SAVE was not answered with mw_save or mw_fail"

/* The loop in which a worker runs only its own LPs: with the default queue, and with any other. */
mw_stage mw_timewarp_next_default, mw_timewarp_next_general;

/* Records and shows an event that has left the queue and is later than all that its LP has seen. */
mw_step mw_timewarp_process(mw_timewarp *self, mw_lp *lp, const mw_event *event);
/* Takes the checkpoint that the loop has asked for. */
mw_status mw_timewarp_save(mw_worker *worker, const void *bytes, size_t size);

#endif
