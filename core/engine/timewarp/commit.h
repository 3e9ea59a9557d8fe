/* Commit and fossil collection. Most segments of the log are dropped or kept whole, by their
 * summaries, since their records have left the cache. Effects never wait once GVT has passed them.
 * Only the worker's thread calls these. */
#ifndef MW_CORE_ENGINE_TIMEWARP_COMMIT_H
#define MW_CORE_ENGINE_TIMEWARP_COMMIT_H

#include "state.h"

/* Carries out the effects of every record before GVT, and collects fossils: with `final`, all. */
void mw_commit(mw_timewarp *self, bool final);

#endif
