/* The ziggurats' tables against their equations, and their draws against the distributions. */
#include "fit.h"

#include "core/random/ziggurat_tables.h"

enum { DRAWS = 8000000, CELLS = 400 };

static double decay(double x) {
    return exp(-x);
}

static double bell(double x) {
    return exp(-x * x / 2);
}

static double exponential_cdf(double x) {
    return -expm1(-x);
}

static void layers_have_one_area(const double *edges, double (*density)(double), double tail) {
    double area = edges[1] * density(edges[1]) + tail;
    CHECK(fabs(edges[0] * density(edges[1]) / area - 1) < 1e-13);
    for (int i = 1; i < ZIGGURAT_LAYERS; i++) {
        CHECK(fabs(edges[i] * (density(edges[i + 1]) - density(edges[i])) / area - 1) < 1e-12);
    }
    CHECK(edges[ZIGGURAT_LAYERS] == 0);
}

static double exponential(mw_random *random) {
    return mw_random_exponential(random, 4) / 4;
}

static double normal(mw_random *random) {
    return (mw_random_normal(random, 3, 2) - 3) / 2;
}

/* Cells of one width, so that the tails, which have their own code, count for as much. */
static void draws_fit(double (*draw)(mw_random *), double (*cdf)(double), double low, double high) {
    mw_random random = stream(1);
    double observed[CELLS] = {0};
    double expected[CELLS];
    double width = (high - low) / CELLS;
    for (int i = 0; i < DRAWS; i++) {
        double x = draw(&random);
        CHECK(x >= low && x < high);
        observed[(int)((x - low) / width)]++;
    }
    for (int i = 0; i < CELLS; i++) {
        expected[i] = DRAWS * (cdf(low + (i + 1) * width) - cdf(low + i * width));
    }
    CHECK(fits(observed, expected, CELLS));
}

int main(void) {
    layers_have_one_area(exponential_edges, decay, decay(exponential_edges[1]));
    layers_have_one_area(normal_edges, bell, sqrt(2 * M_PI) * normal_cdf(-normal_edges[1]));
    draws_fit(exponential, exponential_cdf, 0, 24);
    draws_fit(normal, normal_cdf, -7, 7);

    mw_random random = stream(2);
    CHECK(mw_random_exponential(&random, 0) == 0);
    CHECK(mw_random_normal(&random, 5, 0) == 5);
    static const double sizes[] = {-1, NAN, INFINITY};
    for (size_t i = 0; i < 3; i++) {
        CHECK_REFUSED(random, mw_random_exponential(&random, sizes[i]));
        CHECK_REFUSED(random, mw_random_normal(&random, 0, sizes[i]));
    }
    CHECK_REFUSED(random, mw_random_normal(&random, INFINITY, 1));
    return 0;
}
