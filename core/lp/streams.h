/* An LP's named random streams. One is made at its first use and never removed: a rollback only
 * winds it back, to its start at the furthest. Only the worker that is running the LP touches
 * them. */
#ifndef MW_CORE_LP_STREAMS_H
#define MW_CORE_LP_STREAMS_H

#include "core/moonwarp.h"
#include "core/support/vector.h"

typedef struct mw_named_random {
    uint64_t name; /* its hash */
    mw_random random;
    uint64_t noted_in; /* the step that last put it in the history; no part of the model's state */
} mw_named_random;

/* By rising `name`. */
typedef MW_VECTOR(mw_named_random) mw_streams;

/* NULL if there is none. */
mw_named_random *mw_streams_find(const mw_streams *streams, uint64_t name);
/* Adds one that is not there. NULL if memory ran out. */
mw_named_random *mw_streams_add(mw_streams *streams, uint64_t name, const mw_random *random);

#endif
