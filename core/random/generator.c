/* Seeding, and the uniform draws. */
#include "generator.h"

#include <math.h>

#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* SplitMix64's finaliser. */
static uint64_t mix(uint64_t word) {
    word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
    return word ^ word >> 31;
}

/* A Feistel network is a bijection, so different pairs start at different, unrelated points of the
 * generator's cycle. */
void mw_random_seed(mw_random *random, uint64_t seed, uint64_t stream) {
    for (uint64_t round = 1; round <= 4; round += 2) {
        stream ^= mix(seed + round * GOLDEN_RATIO);
        seed ^= mix(stream + (round + 1) * GOLDEN_RATIO);
    }
    random->state[0] = seed;
    random->state[1] = seed | stream ? stream : GOLDEN_RATIO; /* zero is not on the cycle */
}

uint64_t mw_random_bits(mw_random *random) {
    return random_next(random);
}

double mw_random_unit(mw_random *random) {
    return random_unit(random);
}

double mw_random_integer(mw_random *random, double low, double high) {
    if (!(low >= -MW_EXACT_LIMIT && low <= high && high <= MW_EXACT_LIMIT)) return NAN;
    int64_t first = (int64_t)low;
    int64_t last = (int64_t)high;
    if ((double)first != low || (double)last != high) return NAN;
    return (double)(first + (int64_t)random_below(random, (uint64_t)(last - first) + 1));
}

double mw_random_uniform(mw_random *random, double low, double high) {
    double width = high - low;
    if (!random_is_size(width)) return NAN;
    double value = low + width * random_unit(random);
    return value < high ? value : low; /* the sum can round up to `high` */
}
