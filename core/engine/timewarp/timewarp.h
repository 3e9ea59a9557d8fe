/* The optimistic engine, after Jefferson, "Virtual Time". */
#ifndef MW_CORE_ENGINE_TIMEWARP_TIMEWARP_H
#define MW_CORE_ENGINE_TIMEWARP_TIMEWARP_H

#include "state.h"

extern const mw_engine mw_timewarp_engine;

/* Begins a run phase under a scheduler. */
void mw_timewarp_begin(mw_timewarp *self, const mw_scheduler_hooks *scheduler);
/* Call before that if the worker's counts have changed by other means, so that it learns nothing
 * from those. */
void mw_timewarp_catch_up(mw_timewarp *self);

#endif
