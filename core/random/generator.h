/* The generator's step, inline so that a sampler's common case makes no call.
 * xoroshiro128++ is from Blackman and Vigna, "Scrambled Linear Pseudorandom Number Generators". */
#ifndef MW_CORE_RANDOM_GENERATOR_H
#define MW_CORE_RANDOM_GENERATOR_H

#include "core/moonwarp.h"

#include <float.h>

/* Doubles hold every whole number up to this. */
#define MW_EXACT_LIMIT 0x1p53

static inline uint64_t random_rotate(uint64_t word, int by) {
    return word << by | word >> (64 - by);
}

static inline uint64_t random_next(mw_random *random) {
    uint64_t first = random->state[0];
    uint64_t mixed = random->state[1] ^ first;
    uint64_t result = random_rotate(first + random->state[1], 17) + first;
    random->state[0] = random_rotate(first, 49) ^ mixed ^ mixed << 21;
    random->state[1] = random_rotate(mixed, 28);
    return result;
}

/* Maps the top 53 bits to [0, 1), leaving the low 11 free for another use. */
static inline double random_fraction(uint64_t bits) {
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

static inline double random_unit(mw_random *random) {
    return random_fraction(random_next(random));
}

/* In [0, bound) without bias: Lemire, "Fast Random Integer Generation in an Interval". */
static inline uint64_t random_below(mw_random *random, uint64_t bound) {
    __extension__ typedef unsigned __int128 wide;
    wide product = (wide)random_next(random) * bound;
    if (__builtin_expect((uint64_t)product < bound, 0)) {
        uint64_t surplus = -bound % bound;
        while ((uint64_t)product < surplus) product = (wide)random_next(random) * bound;
    }
    return (uint64_t)(product >> 64);
}

/* False for NaN and infinity too. */
static inline bool random_is_size(double value) {
    return value >= 0 && value <= DBL_MAX;
}

#endif
