/* The discrete samplers against their probability functions. */
#include "fit.h"

enum { DRAWS = 500000, CELLS = 1500 };

/* A sampler, and the logarithm of its probabilities. */
typedef struct law {
    double (*draw)(mw_random *random, double n, double p);
    double (*log_mass)(double k, double n, double p);
} law;

static double log_factorial(double k) {
    int sign;
    return lgamma_r(k + 1, &sign);
}

static double draw_poisson(mw_random *random, double n, double p) {
    return mw_random_poisson(random, n * p);
}

static double poisson_mass(double k, double n, double p) {
    return k * log(n * p) - n * p - log_factorial(k);
}

static double binomial_mass(double k, double n, double p) {
    if (k > n) return -INFINITY;
    double ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
    return ways + k * log(p) + (n - k) * log1p(-p);
}

static double draw_geometric(mw_random *random, double n, double p) {
    return mw_random_geometric(random, n * p);
}

static double geometric_mass(double k, double n, double p) {
    return k == 0 ? -INFINITY : log(n * p) + (k - 1) * log1p(-n * p);
}

static void draws_fit(law distribution, double n, double p) {
    mw_random random = stream((uint64_t)(1000 * n * p));
    double observed[CELLS] = {0};
    double expected[CELLS];
    for (int k = 0; k < CELLS; k++) expected[k] = DRAWS * exp(distribution.log_mass(k, n, p));
    for (int i = 0; i < DRAWS; i++) {
        double k = distribution.draw(&random, n, p);
        CHECK(k >= 0 && k < CELLS && k == floor(k) && expected[(int)k] > 0);
        observed[(int)k]++;
    }
    CHECK(fits(observed, expected, CELLS));
}

/* Here the normal limit is exact to 1e-7, and log-factorials have no fractional digits left. */
static void huge_means_fit(law distribution, double n, double p, double variance) {
    mw_random random = stream(1);
    histogram counts = {0};
    double odd = 0;
    for (int i = 0; i < DRAWS; i++) {
        double k = distribution.draw(&random, n, p);
        tally(&counts, normal_cdf((k - n * p) / sqrt(variance)));
        odd += (double)((uint64_t)k % 2);
    }
    CHECK(is_flat(&counts));
    CHECK(fabs(odd - DRAWS / 2.0) < 2.5 * sqrt(DRAWS));
}

static void weighted_follows_its_weights(void) {
    static const double weights[] = {0, 1, 0, 2.5, 0.5, 0};
    mw_random random = stream(2);
    double observed[6] = {0};
    double expected[6];
    for (int i = 0; i < DRAWS; i++) observed[(int)mw_random_weighted(&random, weights, 6)]++;
    for (int i = 0; i < 6; i++) expected[i] = DRAWS * weights[i] / 4;
    CHECK(observed[0] + observed[2] + observed[5] == 0);
    CHECK(fits(observed, expected, 6));

    static const double bad[][2] = {{0, 0}, {2, -1}, {1, NAN}, {1, INFINITY}};
    for (size_t i = 0; i < 4; i++) CHECK_REFUSED(random, mw_random_weighted(&random, bad[i], 2));
    CHECK_REFUSED(random, mw_random_weighted(&random, NULL, 0));
}

static void domains(void) {
    mw_random random = stream(3);
    CHECK(mw_random_poisson(&random, 0) == 0);
    CHECK(mw_random_binomial(&random, 0, 0.3) == 0);
    CHECK(mw_random_binomial(&random, 1e9, 0) == 0 && mw_random_binomial(&random, 1e9, 1) == 1e9);
    CHECK(mw_random_geometric(&random, 1) == 1);
    CHECK_REFUSED(random, mw_random_poisson(&random, -1));
    CHECK_REFUSED(random, mw_random_poisson(&random, 1e16));
    CHECK_REFUSED(random, mw_random_binomial(&random, 2.5, 0.5));
    CHECK_REFUSED(random, mw_random_binomial(&random, 2, 1.5));
    CHECK_REFUSED(random, mw_random_geometric(&random, 0));
}

int main(void) {
    const law poisson = {draw_poisson, poisson_mass};
    const law binomial = {mw_random_binomial, binomial_mass};
    const law geometric = {draw_geometric, geometric_mass};
    static const double cases[][2] = {{1, 0.3},  {19, 0.5},   {20, 0.5},      {25, 0.97},
                                      {45, 0.7}, {1e6, 9e-6}, {1e6, 1.05e-5}, {3000, 0.31}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        draws_fit(poisson, cases[i][0], cases[i][1]);
        draws_fit(binomial, cases[i][0], cases[i][1]);
    }
    draws_fit(geometric, 1, 0.02);
    draws_fit(geometric, 1, 0.8);
    huge_means_fit(poisson, 0x1p52, 1, 0x1p52);
    huge_means_fit(binomial, 0x1p53, 0.3, 0x1p53 * 0.3 * 0.7);
    weighted_follows_its_weights();
    domains();
    return 0;
}
