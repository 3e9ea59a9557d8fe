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
    CHECK(SUM(-DBL_MAX, 0x1p-1074) == -DBL_MAX && SUM(-0x1p-1074) == -0x1p-1074);
    /* Different limbs, which cancel only once they are carried. */
    CHECK(SUM(0x1p45, -0x1p44, -0x1p44) == 0 && SUM(-0x1p45, 0x1p44, 0x1p44, 0x1p-90) == 0x1p-90);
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

static mw_summary summary_of(const mw_tallies *tallies, mw_metric_kind kind) {
    mw_summary summary;
    mw_tally_summarise(tallies->at[0], &(mw_metric_name){.kind = kind}, &summary);
    return summary;
}

static void test_deviation_far_from_zero(void) {
    mw_tallies tallies = {0};
    for (int i = -1; i <= 1; i++) CHECK(mw_tally_add(&tallies, MW_OBSERVE, 1e15 + i * 0.25, 0));
    mw_summary summary = summary_of(&tallies, MW_OBSERVE);
    CHECK(summary.n == 3 && summary.mean == 1e15 && summary.sd == 0.25);
    mw_tallies_release(&tallies);
}

static double deviation_at_scale(double scale) {
    mw_tallies tallies = {0};
    for (int i = 1; i <= 3; i++) CHECK(mw_tally_add(&tallies, MW_OBSERVE, i * scale, 0));
    double sd = summary_of(&tallies, MW_OBSERVE).sd;
    mw_tallies_release(&tallies);
    return sd;
}

static void test_deviation_is_right_or_nan(void) {
    for (int exponent = -1074; exponent < 1022; exponent++) {
        double scale = ldexp(1, exponent), sd = deviation_at_scale(scale);
        CHECK(sd == scale || (abs(exponent) > 440 && isnan(sd)));
    }
}

static bool same(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

/* As with pools, the sample is taken out of other tallies than it went into. */
static void test_retraction_leaves_no_trace(mw_metric_kind kind) {
    static const double values[] = {0.1, -0.0, 7, -3, 1e-300, 1e160, -1e300, INFINITY, NAN};
    static const double weights[] = {-1, 0, 0.3, 1e200, INFINITY};
    const size_t count = sizeof values / sizeof *values;
    size_t retracted = 0;
    for (size_t i = 0; i < count * count * 5; i++) {
        double first = values[i % count], second = values[i / count % count];
        double weight = weights[i / count / count];
        mw_tallies tallies = {0}, other = {0};
        CHECK(!mw_tally_can_retract(&tallies, kind, second, weight));
        CHECK(mw_tally_add(&tallies, kind, first, 2) && mw_tally_add(&tallies, kind, -1, 1));
        mw_summary before = summary_of(&tallies, kind);
        if (mw_tally_can_retract(&tallies, kind, second, weight)) {
            CHECK(mw_tally_add(&tallies, kind, second, weight));
            CHECK(mw_tally_retract(&other, kind, second, weight));
            retracted++;
        }
        CHECK(mw_tallies_merge(&tallies, &other));
        mw_summary after = summary_of(&tallies, kind);
        CHECK(before.n == after.n && same(before.sum, after.sum) && same(before.mean, after.mean));
        CHECK(same(before.sd, after.sd) && before.min == after.min && before.max == after.max);
        mw_tallies_release(&tallies);
        mw_tallies_release(&other);
    }
    CHECK(retracted > count * count);
}

int main(void) {
    test_deviation_is_right_or_nan();
    for (mw_metric_kind kind = MW_COUNT; kind <= MW_LEVEL; kind++)
        test_retraction_leaves_no_trace(kind);
    test_hard_cases();
    test_against_integers();
    test_deviation_far_from_zero();
    return 0;
}
