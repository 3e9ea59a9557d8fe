/* Coasting forward: restoring a checkpoint and replaying events, muted, up to a rollback's point.
 * The rollback has restored all of the LP but the model's state, so the replay has a core of its
 * own, which must end as the record says it did. Only the worker's thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_COAST_H
#define MW_CORE_ENGINE_TIMEWARP_COAST_H

#include "state.h"

/* The next step that restores a rolled-back LP, or MW_AGAIN once all are restored. */
mw_step mw_coast(mw_timewarp *self);

static inline bool mw_must_coast(const mw_timewarp *self) {
    return self->coasting.goals.count != 0;
}

#endif
