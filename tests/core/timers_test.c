/* The set of pending timers, against an array of flags. */
#include "core/lp/timers.h"
#include "core/moonwarp.h"
#include "tests/check.h"

enum { HANDLES = 600 };

/* Pairs of handles are 2^32 apart, so their events have the same sequence. */
static mw_timer timer_at(uint32_t i) {
    return (mw_timer){1 + i / 2 + ((uint64_t)(i % 2) << 32), 5, i};
}

int main(void) {
    mw_random random;
    mw_random_seed(&random, 1, 1);
    mw_timers timers = {0};
    bool pending[HANDLES] = {0};
    for (int step = 0; step < 200000; step++) {
        uint32_t i = (uint32_t)mw_random_integer(&random, 0, HANDLES - 1);
        mw_timer timer = timer_at(i), removed = {0};
        if (!pending[i] && step % 3) {
            CHECK(mw_timers_add(&timers, &timer));
            pending[i] = true;
            continue;
        }
        mw_key key = {timer.time, timer.origin, 1, i / 2};
        bool found = step % 2 ? mw_timers_remove(&timers, timer.handle, &removed)
                              : mw_timers_fire(&timers, &key, &removed);
        CHECK(found == pending[i] && removed.handle == (found ? timer.handle : 0));
        pending[i] = false;
    }
    free(timers.slots);
    return 0;
}
