/* Times an event now and then, which tells what the LPs cost and which of them talk. A worker
 * samples its own events, and the controlling thread reads the samples between legs. */
#ifndef MW_CORE_WORKER_SAMPLER_H
#define MW_CORE_WORKER_SAMPLER_H

#include "core/support/clock.h"
#include "worker.h"

enum { MW_MOST_SAMPLES = 4096 };

/* Has every worker keep samples. False if memory ran out. */
bool mw_samplers_create(mw_common *common);

/* The worker's next step is to be timed, and stands for the events since the last sample. */
static inline void mw_sample_begin(mw_worker *worker, int64_t now) {
    worker->sampler.began = now;
    worker->sampler.serial = worker->context.serial;
}

/* Call after that step. NULL if it showed no event. */
const mw_sample *mw_sample_end(mw_worker *worker, int64_t now);

#endif
