/* How a phase ended for some of the workers, in a form that can be combined and sent. */
#ifndef MW_CORE_ENGINE_OUTCOME_H
#define MW_CORE_ENGINE_OUTCOME_H

#include "core/worker/common.h"

typedef enum mw_ending { MW_UNHELD, MW_HELD_BY_STOP, MW_HELD_BY_ERROR } mw_ending;

typedef struct mw_outcome {
    int64_t ending;  /* an mw_ending */
    mw_key limit;    /* of the earliest hold */
    int64_t pending; /* events */
    double last_time;
    uint64_t digest;
    const char *message; /* of an error; borrowed */
} mw_outcome;

/* The outcome for this rank's workers, once their threads have ended. */
mw_outcome mw_outcome_survey(const mw_sim *sim);
void mw_outcome_merge(mw_outcome *outcome, const mw_outcome *other);
/* Adds the tallies of this rank's workers. False if memory ran out. */
bool mw_outcome_tallies(const mw_sim *sim, mw_tallies *totals);
/* Sets the time, the reason and the metrics, or the error, from the outcome for all workers.
 * `totals` holds the tallies of the other ranks, and is used up. */
void mw_sim_conclude(mw_sim *sim, const mw_outcome *outcome, mw_tallies *totals);

/* Takes the lesser watermark, and adds the counts. */
void mw_progress_merge(mw_progress *progress, const mw_progress *other);

#endif
