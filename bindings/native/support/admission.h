/* Decides what gets a place in a bounded cache: only what recurs. One of these serves a bucket. */
#ifndef MW_BINDINGS_SUPPORT_ADMISSION_H
#define MW_BINDINGS_SUPPORT_ADMISSION_H

#include <stdbool.h>
#include <stdint.h>

/* Zeroed is new. */
typedef struct admission {
    uint32_t candidate, sightings;
} admission;

/* Notes a miss, and returns whether the item with this hash now leads the others of its bucket by
 * `needed` misses. */
static inline bool admission_vote(admission *self, uint64_t hash, uint32_t needed) {
    if (!self->sightings) self->candidate = (uint32_t)(hash >> 32);
    self->sightings += self->candidate == hash >> 32 ? 1 : UINT32_MAX;
    if (self->sightings < needed) return false;
    self->sightings = 0;
    return true;
}

#endif
