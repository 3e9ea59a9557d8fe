/* The interface of every engine. An engine decides which event a worker handles next, and when.
 *
 * It costs nothing an event: mw_next calls the worker's `stage` directly, and the engine's own
 * state follows the mw_worker in one struct. */
#ifndef MW_CORE_WORKER_ENGINE_H
#define MW_CORE_WORKER_ENGINE_H

#include "core/moonwarp.h"

typedef struct mw_common mw_common;
typedef struct mw_worker mw_worker;

/* A stage that returns this has no step yet, and may have chosen another stage. */
enum { MW_AGAIN = -1 };
typedef mw_step mw_stage(mw_worker *worker);

/* A function may be NULL where there is nothing to do. */
typedef struct mw_engine {
    const char *name;
    bool optimistic;    /* LPs keep a history, and queues must cancel */
    bool runs_legs;     /* see plan.h */
    size_t worker_size; /* of a struct that begins with mw_worker; the rest starts as zeros */
    size_t lp_size;     /* what it keeps for each LP, beside the mw_lp */

    /* Whether the configuration asks for this engine, when none is named. */
    bool (*is_wanted)(const mw_config *config);
    /* Why some setting does not go with it, or NULL. */
    const char *(*refusal)(const mw_config *config);

    /* On the controlling thread: once the LPs and queues exist (false if memory ran out), and
     * before the workers are destroyed, however far the building got. */
    bool (*build)(mw_common *common);
    void (*release)(mw_common *common);

    /* Likewise, after LPs have moved from one worker to another. */
    void (*moved)(mw_common *common);

    /* The first stage of a run phase. */
    mw_stage *start;
    /* When a worker's thread ends, also in the middle of a phase. */
    void (*leave)(mw_worker *worker);
    /* Takes the answer to MW_SAVE. */
    mw_status (*save)(mw_worker *worker, const void *bytes, size_t size);
} mw_engine;

#endif
