/* Goodness of fit, for the samplers' tests. Seeds are fixed, so no verdict varies between runs. */
#ifndef MW_TESTS_CORE_RANDOM_FIT_H
#define MW_TESTS_CORE_RANDOM_FIT_H

#include "core/moonwarp.h"
#include "tests/check.h"

#include <math.h>

/* Pearson's test at 4.5 standard deviations. Neighbouring cells are pooled to expect 20 draws. */
static inline bool fits(const double *observed, const double *expected, size_t cells) {
    double statistic = 0;
    double freedom = 0;
    double seen = 0;
    double due = 0;
    for (size_t i = 0; i < cells; i++) {
        seen += observed[i];
        due += expected[i];
        if (due < 20 && i + 1 < cells) continue;
        statistic += (seen - due) * (seen - due) / fmax(due, 20);
        freedom++;
        seen = due = 0;
    }
    double variance = 2 / (9 * freedom); /* Wilson and Hilferty's approximation */
    return (cbrt(statistic / freedom) - 1 + variance) / sqrt(variance) < 4.5;
}

enum { FIT_CELLS = 200 };

/* A histogram of values that should be uniform in [0, 1], such as F(X). */
typedef struct histogram {
    double cells[FIT_CELLS], total;
} histogram;

static inline void tally(histogram *counts, double fraction) {
    CHECK(fraction >= 0 && fraction <= 1);
    counts->cells[fraction == 1 ? FIT_CELLS - 1 : (int)(fraction * FIT_CELLS)]++;
    counts->total++;
}

/* Pearson's test, and Kolmogorov's at the cells' edges. */
static inline bool is_flat(const histogram *counts) {
    double expected[FIT_CELLS];
    double excess = 0;
    for (int i = 0; i < FIT_CELLS; i++) {
        expected[i] = counts->total / FIT_CELLS;
        excess += counts->cells[i] - expected[i];
        if (fabs(excess) > 2.4 * sqrt(counts->total)) return false;
    }
    return fits(counts->cells, expected, FIT_CELLS);
}

static inline double normal_cdf(double x) {
    return 0.5 * erfc(-x / sqrt(2));
}

static inline mw_random stream(uint64_t number) {
    mw_random random;
    mw_random_seed(&random, 1, number);
    return random;
}

/* The call, which draws from `random`, returns NaN and leaves the stream alone. */
#define CHECK_REFUSED(random, call)                                                                \
    do {                                                                                           \
        mw_random before = (random);                                                               \
        CHECK(isnan(call));                                                                        \
        CHECK(before.state[0] == (random).state[0] && before.state[1] == (random).state[1]);       \
    } while (0)

#endif
