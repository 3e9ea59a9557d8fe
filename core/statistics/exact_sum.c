#include "exact_sum.h"

#include <math.h>

void mw_sum_add_product(mw_exact_sum *sum, double a, double b) {
    double high = a * b;
    mw_sum_add(sum, high);
    if (isfinite(high)) mw_sum_add(sum, fma(a, b, -high));
}

/* Leaves every limb but the last, which holds the sign, in [0, 2^32). */
static void carry(__int128_t *limbs, int count) {
    for (int i = 0; i < count - 1; i++) {
        limbs[i + 1] += limbs[i] >> 32;
        limbs[i] &= UINT32_MAX;
    }
}

static bool make_positive(__int128_t *limbs, int count) {
    carry(limbs, count);
    if (limbs[count - 1] >= 0) return false;
    for (int i = 0; i < count; i++) limbs[i] = -limbs[i];
    carry(limbs, count);
    return true;
}

void mw_sum_carry(mw_exact_sum *sum) {
    carry(sum->limbs, MW_SUM_LIMBS);
}

bool mw_sum_make_positive(mw_exact_sum *sum) {
    return make_positive(sum->limbs, MW_SUM_LIMBS);
}

void mw_sum_merge(mw_exact_sum *sum, const mw_exact_sum *other) {
    for (int i = 0; i < MW_SUM_LIMBS; i++) sum->limbs[i] += other->limbs[i];
    sum->special += other->special;
    mw_sum_carry(sum);
}

/* Most limbs are 0, so it works on those in use, and on the four above that they can carry into. */
double mw_sum_value(const mw_exact_sum *sum) {
    if (sum->special != 0) return isnan(sum->special) ? NAN : sum->special;
    int first = 0, end = MW_SUM_LIMBS;
    while (first < end && !sum->limbs[first]) first++;
    if (first == end) return 0;
    while (!sum->limbs[end - 1]) end--;
    int count = (end + 4 < MW_SUM_LIMBS ? end + 4 : MW_SUM_LIMBS) - first;
    __int128_t digits[MW_SUM_LIMBS];
    memcpy(digits, sum->limbs + first, (size_t)count * sizeof *digits);
    bool negative = make_positive(digits, count);
    int low = count;
    __uint128_t leading = 0;
    while (low && !(leading >> 64)) leading = leading << 32 | (__uint128_t)digits[--low];
    /* A sticky bit, far below the 53 that are kept, stands for all the rest. */
    for (int i = 0; i < low; i++) leading |= digits[i] != 0;
    double value = ldexp((double)leading, (first + low) * 32 - 1075);
    return negative ? -value : value;
}
