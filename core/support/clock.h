/* Monotonic wall time. It steers tuning and never a result. */
#ifndef MW_CORE_SUPPORT_CLOCK_H
#define MW_CORE_SUPPORT_CLOCK_H

#include <stdint.h>
#include <time.h>

enum { MW_SECOND = 1000000000 };

static inline int64_t mw_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * MW_SECOND + now.tv_nsec;
}

#endif
