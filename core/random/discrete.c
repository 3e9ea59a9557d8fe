/* The discrete distributions.
 *
 * Small Poisson and binomial means are inverted. Larger ones use Hörmann's transformed rejection
 * ("The Transformed Rejection Method for Generating Poisson Random Variables" and "The Generation
 * of Binomial Random Variates"), with probabilities in the saddle-point form of Loader, "Fast and
 * Accurate Computation of Binomial Probabilities". That form keeps its digits where a difference of
 * log-factorials has none left, and needs no lgamma, which writes to a global. */
#include "generator.h"

#include <math.h>

/* The rejection methods' constants hold from this mean up. */
#define REJECTION_MEAN 10
/* Below REJECTION_MEAN the mass past this is under 2^-150. Only rounding leads a search there. */
#define SEARCH_LIMIT 80

/* log(k!) - (k log k - k), for whole k >= 0. */
static double factorial_remainder(double k) {
    if (k == 0) return 0;
    if (k < 16) {
        double factorial = 1;
        for (int i = 2; i <= (int)k; i++) factorial *= i;
        return log(factorial) - k * log(k) + k;
    }
    double s = 1 / (k * k);
    double series = 1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)));
    return 0.5 * log(2 * M_PI * k) + series / k;
}

/* k log(k / mean) + mean - k, without cancellation when k is near the mean. */
static double deviance(double k, double mean) {
    if (k == 0) return mean;
    double ratio = (k - mean) / (k + mean);
    if (fabs(ratio) >= 0.1) return k * log(k / mean) + mean - k;
    double sum = (k - mean) * ratio;
    double term = 2 * k * ratio;
    for (int odd = 3;; odd += 2) {
        term *= ratio * ratio;
        double next = sum + term / odd;
        if (next == sum) return sum;
        sum = next;
    }
}

static double log_poisson(double k, double mean) {
    return -deviance(k, mean) - factorial_remainder(k);
}

/* Up to a term that does not depend on k. */
static double log_binomial(double k, double trials, double mean) {
    return log_poisson(k, mean) + log_poisson(trials - k, trials - mean);
}

/* Inverts a distribution in which P(k + 1) / P(k) = (rate - decline * k) / (k + 1). */
static double search(mw_random *random, double first, double rate, double decline, double last) {
    for (;;) {
        double u = random_unit(random);
        double mass = first;
        for (int k = 0; k <= last && k <= SEARCH_LIMIT; k++) {
            if (u < mass) return k;
            u -= mass;
            mass *= (rate - decline * k) / (k + 1);
        }
    }
}

/* The dominating curve of transformed rejection, in Hörmann's names. */
typedef struct hat {
    double a, b, mean, shift;
    double squeeze; /* a central point below this height is accepted at once */
} hat;

/* Draws a candidate, and its height under the hat: 0 if it needs no test. */
static double propose(mw_random *random, const hat *curve, double *height) {
    double u = random_unit(random) - 0.5;
    double v = random_unit(random);
    double margin = 0.5 - fabs(u);
    bool certain = margin >= 0.07 && v <= curve->squeeze;
    *height = certain ? 0 : v / (curve->a / (margin * margin) + curve->b);
    /* The whole part is added last, or a large mean would round the fraction away. */
    double whole = floor(curve->mean);
    double offset = curve->mean - whole + curve->shift;
    return whole + floor((2 * curve->a / margin + curve->b) * u + offset);
}

double mw_random_poisson(mw_random *random, double mean) {
    if (!(mean >= 0 && mean <= MW_EXACT_LIMIT / 2)) return NAN;
    if (mean < REJECTION_MEAN) return search(random, exp(-mean), mean, 0, SEARCH_LIMIT);
    double b = 0.931 + 2.53 * sqrt(mean);
    hat curve = {-0.059 + 0.02483 * b, b, mean, 0.43, 0.9277 - 3.6224 / (b - 2)};
    for (;;) {
        double height;
        double k = propose(random, &curve, &height);
        if (k < 0) continue;
        if (height == 0) return k;
        if (log(height * (1.1239 + 1.1328 / (b - 3.4))) <= log_poisson(k, mean)) return k;
    }
}

/* For p <= 1/2. */
static double binomial(mw_random *random, double trials, double p) {
    double mean = trials * p;
    if (mean < REJECTION_MEAN) {
        double odds = p / (1 - p);
        return search(random, exp(trials * log1p(-p)), trials * odds, odds, trials);
    }
    double sd = sqrt(mean * (1 - p));
    double b = 1.15 + 2.53 * sd;
    hat curve = {-0.0873 + 0.0248 * b + 0.01 * p, b, mean, 0.5, 0.92 - 4.2 / b};
    for (;;) {
        double height;
        double k = propose(random, &curve, &height);
        if (k < 0 || k > trials) continue;
        if (height == 0) return k;
        double peak = log_binomial(floor(mean + p), trials, mean);
        if (log(height * (2.83 + 5.1 / b) * sd) <= log_binomial(k, trials, mean) - peak) return k;
    }
}

double mw_random_binomial(mw_random *random, double trials, double p) {
    if (!(trials >= 0 && trials <= MW_EXACT_LIMIT && trials == floor(trials))) return NAN;
    if (!(p >= 0 && p <= 1)) return NAN;
    return p <= 0.5 ? binomial(random, trials, p) : trials - binomial(random, trials, 1 - p);
}

double mw_random_geometric(mw_random *random, double p) {
    if (!(p > 0 && p <= 1)) return NAN;
    return 1 + floor(mw_random_exponential(random, 1) / -log1p(-p));
}

double mw_random_weighted(mw_random *random, const double *weights, size_t count) {
    double total = 0;
    size_t last = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(weights[i] >= 0)) return NAN;
        if (weights[i] > 0) last = i;
        total += weights[i];
    }
    if (total == 0 || !random_is_size(total)) return NAN;
    double point = total * random_unit(random);
    double sum = 0;
    for (size_t i = 0; i < last; i++) {
        sum += weights[i];
        if (point < sum) return (double)i;
    }
    return (double)last;
}
