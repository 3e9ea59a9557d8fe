/* What a worker knows of the memory in use. Each worker counts what it has added less what it has
 * freed, so only the sum over workers means anything. memory_limit.h acts on it. */
#ifndef MW_CORE_WORKER_MEMORY_USE_H
#define MW_CORE_WORKER_MEMORY_USE_H

#include "core/support/vector.h"
#include "engine.h"

#include <stdatomic.h>
#include <stdint.h>

typedef enum mw_pressure { MW_AMPLE, MW_TIGHT, MW_OVER_LIMIT } mw_pressure;

typedef struct mw_memory_use {
    mw_pressure pressure;
    bool due;
    bool collecting;              /* the model has been asked to free its garbage */
    int mode;                     /* the worker's, until the model has answered MW_WEIGH */
    mw_stage *stage;              /* likewise */
    uint32_t interval, countdown; /* steps between checks, outside Time Warp */
    uint64_t last_bytes;
    int64_t payloads; /* bytes in the blobs of pending events */
    int64_t payloads_published;
    size_t saved_states; /* that the engine keeps outside the history */
    size_t heap, kept;   /* the model's memory: as last told, and after its last collection */
    uint64_t checked_in; /* the GVT round of the last check; a round counts one overrun at most */

    /* For the other workers to read. */
    _Alignas(MW_CACHE_LINE) _Atomic int64_t events;
    _Atomic int64_t state, history, garbage;
    atomic_uint overruns; /* checks in a row that nothing could bring under the limit */
} mw_memory_use;

#endif
