#include "chaos.h"

#include "core/support/clock.h"

#include <sched.h>

static uint64_t roll_dice(mw_chaos *chaos, uint64_t sides) {
    return mw_random_bits(&chaos->random) % sides;
}

void mw_chaos_start(mw_chaos *chaos, uint32_t seed, uint32_t worker) {
    chaos->on = seed != 0;
    mw_random_seed(&chaos->random, seed, worker);
}

bool mw_chaos_flag(mw_chaos *chaos, bool usual, uint32_t odds) {
    return chaos->on ? roll_dice(chaos, odds) == 0 : usual;
}

uint32_t mw_chaos_count(mw_chaos *chaos, uint32_t usual, uint32_t most) {
    return chaos->on ? 1 + (uint32_t)roll_dice(chaos, most) : usual;
}

void mw_chaos_delay(mw_chaos *chaos) {
    if (!chaos->on) return;
    uint64_t dice = roll_dice(chaos, 2048);
    if (dice == 0) nanosleep(&(struct timespec){0, 100000}, NULL);
    if (dice == 1) sched_yield();
    if (dice > 64) return;
    for (int64_t end = mw_nanoseconds() + (int64_t)dice * 300; mw_nanoseconds() < end;) continue;
}

const mw_record *mw_chaos_record(mw_chaos *chaos, const mw_log *log) {
    size_t count = mw_log_live(log);
    if (!count || !mw_chaos_flag(chaos, false, 2)) return NULL;
    const mw_record *record = mw_log_record(log, roll_dice(chaos, count));
    return mw_record_flags(record) & MW_UNDONE ? NULL : record;
}
