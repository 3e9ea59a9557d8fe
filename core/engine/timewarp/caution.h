/* Keeps a worker from running ahead while its rollbacks are dear. Nothing here can change a result.
 *
 * Restoring a large state takes as long as thousands of events. After such a rollback, a worker
 * handles only the events that no straggler is likely to precede: those before the other workers'
 * least time plus the least delay that their events have had. That is a guess, and a rollback still
 * mends it. Caution means waiting, so it ends once the waiting has cost several times what the
 * rollback did. Neither can then cost much more than the other. Only the worker's thread calls
 * these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_CAUTION_H
#define MW_CORE_ENGINE_TIMEWARP_CAUTION_H

#include "core/support/keys.h"

enum { MW_WAITING_FOR_A_ROLLBACK = 8 };

typedef struct mw_caution {
    int64_t patience; /* nanoseconds of waiting that remain; it is on while this is above 0 */
    double others;    /* the other workers' least time, in the last GVT round */
    /* The least time of an event sent to them since that round closed, and in the round before. It
     * may have moved them back, and their answers with them. */
    double sent, sent_before;
} mw_caution;

static inline void mw_caution_recovered(mw_caution *self, int64_t nanoseconds) {
    if (self->patience < 0) self->patience = 0;
    self->patience += nanoseconds * MW_WAITING_FOR_A_ROLLBACK;
}

static inline void mw_caution_next_round(mw_caution *self, double others) {
    self->others = others;
    self->sent_before = self->sent;
    self->sent = INFINITY;
}

/* The key from which events should wait. It always admits the event at GVT. */
static inline mw_key mw_caution_horizon(const mw_caution *self, const mw_key *gvt,
                                        double least_delay) {
    if (self->patience <= 0) return mw_key_after_all();
    mw_key horizon = {.time =
                          fmin(self->others, fmin(self->sent, self->sent_before)) + least_delay};
    return mw_key_less(gvt, &horizon) ? horizon : mw_key_after(gvt);
}

#endif
