/* What the ranks' controlling threads tell each other, along the tree of transport/tree.h.
 *
 * Committed output and progress go up. A rank sends more only when its parent has acknowledged the
 * last, so that a slow reader on rank 0 holds every rank back. The last progress packet of a phase
 * brings the outcome and the tallies of a whole subtree; rank 0 concludes, and its result comes
 * down. */
#ifndef MW_CORE_SIMULATION_RESULT_TREE_H
#define MW_CORE_SIMULATION_RESULT_TREE_H

#include "simulation.h"

void mw_tree_start(mw_result_tree *tree);
void mw_tree_release(mw_result_tree *tree);
/* Takes the place of mw_sim_wait's work. `deadline` is by mw_nanoseconds. Returns whether the phase
 * has been concluded. */
bool mw_tree_wait(mw_sim *sim, int64_t deadline);

#endif
