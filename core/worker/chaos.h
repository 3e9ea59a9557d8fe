/* The `chaos` option: seeded delays, rollbacks and odd choices, which bring out faults in tests.
 * With the option off, none of these does anything. Each worker has its own. */
#ifndef MW_CORE_WORKER_CHAOS_H
#define MW_CORE_WORKER_CHAOS_H

#include "core/history/log.h"

typedef struct mw_chaos {
    bool on;
    mw_random random;
} mw_chaos;

void mw_chaos_start(mw_chaos *chaos, uint32_t seed, uint32_t worker);
/* In place of `usual`: true once in `odds`; and a number from 1 to `most`. */
bool mw_chaos_flag(mw_chaos *chaos, bool usual, uint32_t odds);
uint32_t mw_chaos_count(mw_chaos *chaos, uint32_t usual, uint32_t most);
/* Now and then spins, yields or sleeps. */
void mw_chaos_delay(mw_chaos *chaos);
/* Now and then a live record to roll back; else NULL. */
const mw_record *mw_chaos_record(mw_chaos *chaos, const mw_log *log);

#endif
