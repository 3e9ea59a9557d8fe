/* The derived continuous samplers: F(X) must be uniform. */
#include "fit.h"

enum { DRAWS = 300000 };

/* The power series, or for a large shape Wilson and Hilferty's approximation. */
static double gamma_cdf(double x, double shape) {
    if (shape > 1e5) return normal_cdf((cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * sqrt(shape));
    double term = 1;
    double sum = 1;
    for (int n = 1; term > 1e-12 * sum; n++) {
        term *= x / (shape + n);
        sum += term;
    }
    return fmin(1, sum * pow(x, shape) * exp(-x) / tgamma(shape + 1));
}

static double gamma_fraction(mw_random *random, double shape) {
    return gamma_cdf(mw_random_gamma(random, shape, 3) / 3, shape);
}

static double weibull_fraction(mw_random *random, double shape) {
    return -expm1(-pow(mw_random_weibull(random, shape, 3) / 3, shape));
}

static double lognormal_fraction(mw_random *random, double sigma) {
    return normal_cdf((log(mw_random_lognormal(random, 2, sigma)) - 2) / sigma);
}

static double triangular_fraction(mw_random *random, double mode) {
    double x = mw_random_triangular(random, 1, mode, 5);
    CHECK(x >= 1 && x <= 5);
    if (x < mode) return (x - 1) * (x - 1) / (4 * (mode - 1));
    return 1 - (5 - x) * (5 - x) / (4 * (5 - mode));
}

static void domains(void) {
    mw_random random = stream(0);
    CHECK(mw_random_lognormal(&random, 0, 0) == 1);
    CHECK(mw_random_gamma(&random, 0, 1) == 0 && mw_random_gamma(&random, 2, 0) == 0);
    CHECK(mw_random_weibull(&random, 2, 0) == 0);
    CHECK(mw_random_triangular(&random, 2, 2, 2) == 2);
    CHECK_REFUSED(random, mw_random_lognormal(&random, 0, -1));
    CHECK_REFUSED(random, mw_random_gamma(&random, -1, 1));
    CHECK_REFUSED(random, mw_random_gamma(&random, 1, NAN));
    CHECK_REFUSED(random, mw_random_weibull(&random, 0, 1));
    CHECK_REFUSED(random, mw_random_triangular(&random, 0, 2, 1));
}

int main(void) {
    static const struct {
        double (*fraction)(mw_random *, double);
        double parameter;
    } cases[] = {{gamma_fraction, 0.05},   {gamma_fraction, 0.5},     {gamma_fraction, 1},
                 {gamma_fraction, 7.5},    {gamma_fraction, 1e16},    {weibull_fraction, 0.5},
                 {weibull_fraction, 4},    {lognormal_fraction, 1.5}, {triangular_fraction, 1},
                 {triangular_fraction, 2}, {triangular_fraction, 5}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        mw_random random = stream(c);
        histogram counts = {0};
        for (int i = 0; i < DRAWS; i++)
            tally(&counts, cases[c].fraction(&random, cases[c].parameter));
        CHECK(is_flat(&counts));
    }
    domains();
    return 0;
}
