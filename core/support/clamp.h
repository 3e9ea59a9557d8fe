/* Turning an estimate into a setting. */
#ifndef MW_CORE_SUPPORT_CLAMP_H
#define MW_CORE_SUPPORT_CLAMP_H

#include <math.h>
#include <stdint.h>

static inline uint32_t mw_clamp(double value, uint32_t low, uint32_t high) {
    return (uint32_t)fmin(fmax(value, low), high);
}

#endif
