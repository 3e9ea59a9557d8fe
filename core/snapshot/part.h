/* What the writer and the reader of a part share. docs/formats.md has the layout. */
#ifndef MW_CORE_SNAPSHOT_PART_H
#define MW_CORE_SNAPSHOT_PART_H

#include "blocks.h"
#include "core/support/hash.h"
#include "core/worker/pending.h"
#include "snapshot.h"

#include <inttypes.h>
#include <stdio.h>

/* The kinds of a stored event, which add up. */
enum { MW_STORED_BYTES = 1, MW_STORED_TIMER = 2 };

/* Which LPs a worker has. */
typedef struct mw_share {
    uint32_t count, first, last, unused;
    uint64_t hash; /* of their ids */
} mw_share;

static inline mw_share mw_share_of(const mw_worker *worker) {
    mw_share share = {0};
    for (uint32_t id = 0; mw_worker_next_lp(worker, &id);) {
        if (!share.count++) share.first = id;
        share.last = id;
        share.hash = mw_hash_pair(share.hash, id);
    }
    return share;
}

/* The worker's number among those of all ranks. */
static inline uint32_t mw_job_number(const mw_worker *worker) {
    const mw_config *config = &worker->common->config;
    return (config->network ? config->network->rank * config->threads : 0) + worker->number;
}

static inline uint32_t mw_job_workers(const mw_common *common) {
    return common->config.threads * (common->config.network ? common->config.network->ranks : 1);
}

static inline void mw_part_error(char *error, uint64_t token, uint32_t part, const char *problem) {
    (void)snprintf(error, MW_SNAPSHOT_ERROR, MW_PART_NAME ": %s", token, part, problem);
}

#endif
