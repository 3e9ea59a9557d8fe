/* A sum of doubles without rounding, so that neither order nor grouping can change it. */
#ifndef MW_CORE_STATISTICS_EXACT_SUM_H
#define MW_CORE_STATISTICS_EXACT_SUM_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { MW_SUM_LIMBS = 68 };

/* Limb k counts units of 2^(32k - 1075). Zeroed is 0. A limb takes 2^42 terms between carries. */
typedef struct mw_exact_sum {
    __int128_t limbs[MW_SUM_LIMBS];
    double special; /* the sum of the infinities and NaNs, which no order changes either */
} mw_exact_sum;

static inline void mw_sum_add(mw_exact_sum *sum, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    unsigned exponent = bits >> 52 & 0x7ff;
    int64_t mantissa = (int64_t)(bits & ((UINT64_C(1) << 52) - 1));
    if (exponent == 0x7ff) {
        sum->special += value;
        return;
    }
    if (exponent)
        mantissa |= INT64_C(1) << 52;
    else
        exponent = 1;
    if (bits >> 63) mantissa = -mantissa;
    sum->limbs[exponent / 32] += (__int128_t)mantissa * (INT64_C(1) << exponent % 32);
}

/* Exact unless the product overflows or its low part underflows. */
void mw_sum_add_product(mw_exact_sum *sum, double a, double b);
void mw_sum_carry(mw_exact_sum *sum);
/* Drops the sign, which leaves a 32-bit digit in each limb. Returns whether it was negative. */
bool mw_sum_make_positive(mw_exact_sum *sum);
void mw_sum_merge(mw_exact_sum *sum, const mw_exact_sum *other);
/* The nearest double. */
double mw_sum_value(const mw_exact_sum *sum);

#endif
