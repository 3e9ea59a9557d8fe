/* A metric's tally in a snapshot, exactly. */
#ifndef MW_CORE_SNAPSHOT_TALLIES_H
#define MW_CORE_SNAPSHOT_TALLIES_H

#include "blocks.h"
#include "core/statistics/metrics.h"

void mw_put_tally(mw_blocks *out, const mw_tally *tally);
/* Adds it to the tally at `position`, unless `tallies` is NULL. */
void mw_get_tally(mw_blocks *in, mw_tallies *tallies, size_t position);

#endif
