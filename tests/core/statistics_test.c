/* Exact sums, against integer arithmetic and cases that rounding gets wrong. */
#include "core/statistics/metrics.h"
#include "tests/check.h"

#include <float.h>
#include <math.h>

static double sum_of(const double *values, size_t count) {
    mw_exact_sum sum = {0};
    for (size_t i = 0; i < count; i++) mw_sum_add(&sum, values[i]);
    return mw_sum_value(&sum);
}

#define SUM(...) sum_of((double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

static void test_hard_cases(void) {
    CHECK(SUM(1e300, 1, -1e300) == 1);
    CHECK(SUM(DBL_MAX, DBL_MAX, -DBL_MAX) == DBL_MAX);
    CHECK(SUM(DBL_MAX, DBL_MAX) == INFINITY);
    CHECK(SUM(0x1p-1074, 0x1p-1074) == 0x1p-1073);
    CHECK(SUM(1, 0x1p-53) == 1);
    CHECK(SUM(1, 0x1p-53, 0x1p-1000) == 1 + 0x1p-52);
    CHECK(SUM(-1, -0x1p-53, -0x1p-1000) == -1 - 0x1p-52);
    CHECK(SUM(0.5, -0.5) == 0);
    CHECK(SUM(1, -INFINITY) == -INFINITY && isnan(SUM(INFINITY, -INFINITY)));
}

static void test_against_integers(void) {
    mw_random random;
    mw_random_seed(&random, 1, 1);
    for (int trial = 0; trial < 2000; trial++) {
        int scale = (int)mw_random_integer(&random, -900, 800);
        mw_exact_sum parts[2] = {0};
        __int128_t exact = 0;
        for (int i = 0; i < 100; i++) {
            int64_t mantissa = (int64_t)mw_random_integer(&random, -0x1p51, 0x1p51);
            int shift = (int)mw_random_integer(&random, 0, 60);
            exact += (__int128_t)mantissa * (INT64_C(1) << shift);
            mw_sum_add(&parts[i % 2], ldexp((double)mantissa, shift + scale));
        }
        mw_sum_merge(&parts[0], &parts[1]);
        CHECK(mw_sum_value(&parts[0]) == ldexp((double)exact, scale));
    }
}

static void test_deviation_far_from_zero(void) {
    mw_tallies tallies = {0};
    for (int i = -1; i <= 1; i++) CHECK(mw_tally_add(&tallies, MW_OBSERVE, 1e15 + i * 0.25, 0));
    mw_summary summary;
    mw_tally_summarise(tallies.at[0], &(mw_metric_name){.kind = MW_OBSERVE}, &summary);
    CHECK(summary.n == 3 && summary.mean == 1e15 && summary.sd == 0.25);
    mw_tallies_release(&tallies);
}

int main(void) {
    test_hard_cases();
    test_against_integers();
    test_deviation_far_from_zero();
    return 0;
}
