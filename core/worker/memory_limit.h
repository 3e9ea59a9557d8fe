/* Keeping a rank within its memory limit. Each worker counts what it has added less what it has
 * freed, so only the sum over workers means anything.
 *
 * Near the limit Time Warp keeps few events in hand; over it, a worker takes back all that it has
 * done beyond GVT. If the rank is still over after that, what it needs is committed, and the run
 * fails. */
#ifndef MW_CORE_ENGINE_METER_H
#define MW_CORE_ENGINE_METER_H

#include "core/support/vector.h"
#include "common.h"

typedef enum mw_pressure { MW_EASY, MW_TIGHT, MW_OVER_LIMIT } mw_pressure;

typedef struct mw_meter {
    mw_pressure pressure;
    bool due, weighing;
    bool collecting;              /* the model has been asked to free its garbage */
    int mode;                     /* the worker's, until the model has answered MW_WEIGH */
    uint32_t interval, countdown; /* steps between readings, outside Time Warp */
    uint64_t last_bytes;
    int64_t payloads; /* bytes in the blobs of pending events */
    int64_t payloads_read;
    size_t stowed;
    size_t heap, kept;  /* the model's memory: as last told, and after its last collection */
    uint64_t struck_in; /* the GVT round of the last reading: each round gives one strike at most */

    /* For the other workers to read. */
    _Alignas(MW_CACHE_LINE) _Atomic int64_t events;
    _Atomic int64_t state, history, garbage;
    atomic_uint strikes; /* readings in a row that nothing could bring under the limit */
} mw_meter;

/* Three quarters of the memory that the machine, or its control group, has. */
uint64_t mw_automatic_memory_limit(void);

/* Whether an even share of the LPs could fit on a rank at all. If not, sets the error. */
bool mw_meter_admits_lps(mw_sim *sim);
void mw_meter_publish(mw_worker *worker);
/* Sets the pressure, or aborts. Returns MW_WEIGH or MW_AGAIN. */
mw_step mw_meter_read(mw_worker *worker);
/* Counts the blob of an event that has come to this rank, and asks for a reading after many. */
void mw_meter_add_payload(mw_worker *worker, size_t size);

#endif
