/* How a phase ended, and the result. Runs on the controlling thread. */
#ifndef MW_CORE_SIMULATION_RESULT_H
#define MW_CORE_SIMULATION_RESULT_H

#include "simulation.h"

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

/* Moves the output that the workers have published to `lines`, and returns their progress. */
mw_progress mw_sim_collect(mw_sim *sim, mw_lines *lines);
/* Takes over `lines`, and lets the output below the watermark be read. */
void mw_sim_merge(mw_sim *sim, mw_lines *lines, const mw_key *watermark);

#endif
