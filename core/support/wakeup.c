#include "wakeup.h"

#include "clock.h"

#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Spins are in nanoseconds. About one in RETRY_EVERY is long. */
enum { LEAST_SPIN = 1000, MOST_SPIN = 200000, RETRY_EVERY = 64 };

/* Nanoseconds. A long yield means that another thread wants the core, and lingering then stops for
 * CROWDED_FOR times as long as the yield took. */
enum { LINGER = 3000000, LONG_YIELD = 300000, CROWDED_FOR = 30 };

void mw_wakeup_signal(mw_wakeup *wakeup) {
    if (atomic_load(&wakeup->sleeping) && atomic_exchange(&wakeup->sleeping, 0))
        syscall(SYS_futex, &wakeup->sleeping, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void mw_wakeup_sleep(mw_wakeup *wakeup, mw_ready *ready, void *argument, int64_t timeout) {
    struct timespec limit = {timeout / MW_SECOND, timeout % MW_SECOND};
    atomic_store(&wakeup->sleeping, 1);
    if (!ready(argument))
        syscall(SYS_futex, &wakeup->sleeping, FUTEX_WAIT_PRIVATE, 1, timeout < 0 ? NULL : &limit,
                NULL, 0);
    atomic_store(&wakeup->sleeping, 0);
}

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

bool mw_wakeup_spin(mw_ready *ready, void *argument, int64_t *spin_time) {
    int64_t start = mw_nanoseconds();
    /* Two threads that both sleep never see spinning pay, so try a long spin now and then. */
    int64_t spin = start / 1024 % RETRY_EVERY ? *spin_time + LEAST_SPIN : MOST_SPIN / 4;
    do {
        for (int i = 0; i < 8; i++) {
            if (ready(argument)) {
                *spin_time = spin < MOST_SPIN / 2 ? spin * 2 : MOST_SPIN;
                return true;
            }
            relax();
        }
    } while (mw_nanoseconds() - start < spin);
    *spin_time /= 4;
    return false;
}

bool mw_wakeup_linger(mw_ready *ready, void *argument, int64_t *crowded_until) {
    int64_t start = mw_nanoseconds();
    for (int64_t now = start; now > *crowded_until && now - start < LINGER;) {
        for (int i = 0; i < 64; i++) {
            if (ready(argument)) return true;
            relax();
        }
        sched_yield();
        int64_t took = mw_nanoseconds() - now;
        now += took;
        if (took > LONG_YIELD) *crowded_until = now + took * CROWDED_FOR;
    }
    return false;
}
