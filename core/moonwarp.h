/* Moonwarp's C interface. */
#ifndef MOONWARP_H
#define MOONWARP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */

/* ---- Random streams ---- */

/* xoroshiro128++. The state is the whole stream, so copying it saves the stream. */
typedef struct mw_random {
    uint64_t state[2];
} mw_random;

void mw_random_seed(mw_random *random, uint64_t seed, uint64_t stream);
uint64_t mw_random_bits(mw_random *random);
double mw_random_unit(mw_random *random); /* in [0, 1) */

/* Each of these returns NaN, and draws nothing, if a parameter is outside its domain. */
double mw_random_integer(mw_random *random, double low, double high); /* both ends included */
double mw_random_uniform(mw_random *random, double low, double high);
double mw_random_exponential(mw_random *random, double mean);
double mw_random_normal(mw_random *random, double mean, double sd);
double mw_random_lognormal(mw_random *random, double mu, double sigma);
double mw_random_gamma(mw_random *random, double shape, double scale);
double mw_random_weibull(mw_random *random, double shape, double scale);
double mw_random_triangular(mw_random *random, double low, double mode, double high);
double mw_random_poisson(mw_random *random, double mean);
double mw_random_binomial(mw_random *random, double trials, double p);
double mw_random_geometric(mw_random *random, double p); /* trials up to the first success */
/* An index from 0, drawn in proportion to `weights`. */
double mw_random_weighted(mw_random *random, const double *weights, size_t count);

/* ffi: end */
#pragma GCC visibility pop

#endif
