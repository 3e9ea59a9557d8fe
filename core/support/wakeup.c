#include "wakeup.h"

#include "clock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LEAST_PATIENCE = 1000, MOST_PATIENCE = 200000, RETRY_EVERY = 64 };

void mw_doorbell_ring(mw_doorbell *bell) {
    if (atomic_load(&bell->sleeping) && atomic_exchange(&bell->sleeping, 0))
        syscall(SYS_futex, &bell->sleeping, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void mw_doorbell_sleep(mw_doorbell *bell, mw_ready *ready, void *argument, int64_t timeout) {
    struct timespec limit = {timeout / MW_SECOND, timeout % MW_SECOND};
    atomic_store(&bell->sleeping, 1);
    if (!ready(argument))
        syscall(SYS_futex, &bell->sleeping, FUTEX_WAIT_PRIVATE, 1, timeout < 0 ? NULL : &limit,
                NULL, 0);
    atomic_store(&bell->sleeping, 0);
}

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

bool mw_doorbell_spin(mw_ready *ready, void *argument, int64_t *patience) {
    int64_t start = mw_nanoseconds();
    /* Two threads that both sleep never see spinning pay, so try a long spin now and then. */
    int64_t spin = start / 1024 % RETRY_EVERY ? *patience + LEAST_PATIENCE : MOST_PATIENCE / 4;
    do {
        for (int i = 0; i < 8; i++) {
            if (ready(argument)) {
                *patience = spin < MOST_PATIENCE / 2 ? spin * 2 : MOST_PATIENCE;
                return true;
            }
            relax();
        }
    } while (mw_nanoseconds() - start < spin);
    *patience /= 4;
    return false;
}
