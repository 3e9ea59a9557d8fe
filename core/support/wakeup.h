/* Lets one thread sleep until another has news for it, at the cost of a load when it is awake.
 * The news must be stored before the signal and read by `ready`, both sequentially consistent. */
#ifndef MW_CORE_SUPPORT_WAKEUP_H
#define MW_CORE_SUPPORT_WAKEUP_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct mw_wakeup {
    atomic_uint sleeping;
} mw_wakeup;

typedef bool mw_ready(void *argument);

void mw_wakeup_signal(mw_wakeup *wakeup);
/* Returns when `ready` holds, on a signal, or after `timeout` nanoseconds unless it is negative. */
void mw_wakeup_sleep(mw_wakeup *wakeup, mw_ready *ready, void *argument, int64_t timeout);

/* Spins for news before a sleep, for less long each time that spinning was in vain, so that a
 * thread without a core of its own soon gives way. Returns whether `ready` held. `spin_time` starts
 * at 0 and is kept by the caller. */
bool mw_wakeup_spin(mw_ready *ready, void *argument, int64_t *spin_time);

/* Spins for some milliseconds more, but offers its core to other threads all the while. If one
 * takes it, the caller had better sleep, and this does nothing for a time. Returns whether `ready`
 * held. `crowded_until` starts at 0 and is kept by the caller. */
bool mw_wakeup_linger(mw_ready *ready, void *argument, int64_t *crowded_until);

#endif
