#include "exact_sum.h"

#include <math.h>

void mw_sum_add_product(mw_exact_sum *sum, double a, double b) {
    double high = a * b;
    mw_sum_add(sum, high);
    if (isfinite(high)) mw_sum_add(sum, fma(a, b, -high));
}

/* Leaves every limb but the top one, which holds the sign, in [0, 2^32). */
void mw_sum_carry(mw_exact_sum *sum) {
    for (int i = 0; i < MW_SUM_LIMBS - 1; i++) {
        sum->limbs[i + 1] += sum->limbs[i] >> 32;
        sum->limbs[i] &= UINT32_MAX;
    }
}

bool mw_sum_make_positive(mw_exact_sum *sum) {
    mw_sum_carry(sum);
    if (sum->limbs[MW_SUM_LIMBS - 1] >= 0) return false;
    for (int i = 0; i < MW_SUM_LIMBS; i++) sum->limbs[i] = -sum->limbs[i];
    mw_sum_carry(sum);
    return true;
}

void mw_sum_merge(mw_exact_sum *sum, const mw_exact_sum *other) {
    for (int i = 0; i < MW_SUM_LIMBS; i++) sum->limbs[i] += other->limbs[i];
    sum->special += other->special;
    mw_sum_carry(sum);
}

double mw_sum_value(const mw_exact_sum *sum) {
    if (sum->special != 0) return isnan(sum->special) ? NAN : sum->special;
    mw_exact_sum digits = *sum;
    bool negative = mw_sum_make_positive(&digits);
    int low = MW_SUM_LIMBS;
    __uint128_t leading = 0;
    while (low && !(leading >> 64)) leading = leading << 32 | (__uint128_t)digits.limbs[--low];
    /* A sticky bit, far below the 53 that are kept, stands for all the rest. */
    for (int i = 0; i < low; i++) leading |= digits.limbs[i] != 0;
    double value = ldexp((double)leading, low * 32 - 1075);
    return negative ? -value : value;
}
