/* The exponential and normal distributions, after Marsaglia and Tsang, "The Ziggurat Method for
 * Generating Random Variables". One word gives the layer, the sign and the position from separate
 * bits, and settles about 98 draws in 100. */
#include "generator.h"
#include "ziggurat_tables.h"

#include <math.h>

static double between(mw_random *random, double low, double high) {
    return low + (high - low) * random_unit(random);
}

/* Out of line, so that the common case saves no registers. */
__attribute__((noinline)) static double finish_exponential(mw_random *random, uint64_t bits,
                                                           double mean) {
    double offset = 0;
    for (;; bits = random_next(random)) {
        const double *edge = exponential_edges + bits % ZIGGURAT_LAYERS;
        double x = random_fraction(bits) * edge[0];
        if (x < edge[1]) return mean * (offset + x);
        if (edge == exponential_edges) {
            offset += edge[1]; /* the tail is the whole distribution, shifted */
        } else if (between(random, exp(-edge[0]), exp(-edge[1])) < exp(-x)) {
            return mean * (offset + x);
        }
    }
}

double mw_random_exponential(mw_random *random, double mean) {
    if (!random_is_size(mean)) return NAN;
    uint64_t bits = random_next(random);
    const double *edge = exponential_edges + bits % ZIGGURAT_LAYERS;
    double x = random_fraction(bits) * edge[0];
    return __builtin_expect(x < edge[1], 1) ? mean * x : finish_exponential(random, bits, mean);
}

static double bell(double x) {
    return exp(-0.5 * x * x);
}

static double normal_tail(mw_random *random, double start) {
    for (;;) {
        double excess = mw_random_exponential(random, 1 / start);
        if (excess * excess < mw_random_exponential(random, 2)) return start + excess;
    }
}

double mw_random_normal(mw_random *random, double mean, double sd) {
    if (!isfinite(mean) || !random_is_size(sd)) return NAN;
    static const double signs[2] = {1, -1};
    for (;;) {
        uint64_t bits = random_next(random);
        const double *edge = normal_edges + bits % ZIGGURAT_LAYERS;
        double x = random_fraction(bits) * edge[0];
        if (__builtin_expect(x >= edge[1], 0)) {
            if (edge == normal_edges) {
                x = normal_tail(random, edge[1]);
            } else if (between(random, bell(edge[0]), bell(edge[1])) >= bell(x)) {
                continue;
            }
        }
        return mean + sd * signs[bits / ZIGGURAT_LAYERS % 2] * x;
    }
}
