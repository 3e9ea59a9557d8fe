/* What the ranks' controlling threads tell each other, along a binary tree with rank 0 at its root.
 *
 * Committed output and progress go up in bulletins. A rank sends the next only when its parent has
 * read the last, so that a slow reader on rank 0 holds every rank back. The last bulletin of a
 * phase brings the outcome and the tallies of a whole subtree; rank 0 concludes, and its verdict
 * comes down. */
#ifndef MW_CORE_ENGINE_BULLETIN_H
#define MW_CORE_ENGINE_BULLETIN_H

#include "outcome.h"

typedef struct mw_branch {
    mw_progress progress;
    mw_outcome outcome;
    char *message; /* the outcome's */
    bool owed_receipt, ended;
} mw_branch;

typedef struct mw_tree {
    mw_branch children[2];
    mw_lines lines;      /* on their way up */
    mw_tallies tallies;  /* of the children's subtrees */
    bool awaits_receipt; /* or, after the last bulletin, the verdict */
    bool concluded;
} mw_tree;

static inline uint32_t mw_tree_parent(uint32_t rank) {
    return (rank - 1) / 2;
}

/* `which` is 0 or 1. There may be no such rank. */
static inline uint32_t mw_tree_child(uint32_t rank, uint32_t which) {
    return rank * 2 + 1 + which;
}

void mw_tree_start(mw_tree *tree);
void mw_tree_release(mw_tree *tree);
/* Takes the place of mw_sim_wait's work. `deadline` is by mw_nanoseconds. Returns whether the phase
 * has been concluded. */
bool mw_tree_wait(mw_sim *sim, int64_t deadline);

#endif
