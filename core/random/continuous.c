/* The continuous distributions that derive from uniform, exponential and normal draws. */
#include "generator.h"

#include <math.h>

double mw_random_lognormal(mw_random *random, double mu, double sigma) {
    return exp(mw_random_normal(random, mu, sigma));
}

/* For shape >= 1: Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables". */
static double standard_gamma(mw_random *random, double shape) {
    double centre = shape - 1.0 / 3;
    double spread = 1 / (3 * sqrt(centre));
    for (;;) {
        double x = mw_random_normal(random, 0, 1);
        double t = spread * x;
        if (t <= -1) continue;
        double u = 1 - random_unit(random);
        /* The second test is written in t, so that a large shape does not cancel it away. */
        if (u < 1 - 0.0331 * (x * x) * (x * x) ||
            log(u) < 0.5 * x * x + centre * (3 * (log1p(t) - t) - t * t * (3 + t))) {
            return centre * ((1 + t) * (1 + t) * (1 + t));
        }
    }
}

double mw_random_gamma(mw_random *random, double shape, double scale) {
    if (!random_is_size(shape) || !random_is_size(scale)) return NAN;
    if (shape == 0) return 0;
    if (shape >= 1) return scale * standard_gamma(random, shape);
    double larger = standard_gamma(random, shape + 1);
    return scale * (larger * exp(-mw_random_exponential(random, 1) / shape));
}

double mw_random_weibull(mw_random *random, double shape, double scale) {
    if (!random_is_size(shape) || shape == 0 || !random_is_size(scale)) return NAN;
    if (scale == 0) return 0;
    return scale * pow(mw_random_exponential(random, 1), 1 / shape);
}

double mw_random_triangular(mw_random *random, double low, double mode, double high) {
    double width = high - low;
    if (!random_is_size(width) || !(low <= mode && mode <= high)) return NAN;
    if (width == 0) return low;
    double rising = (mode - low) / width;
    double u = random_unit(random);
    if (u < rising) return fmin(mode, low + width * sqrt(u * rising));
    return fmax(mode, high - width * sqrt((1 - u) * (1 - rising)));
}
