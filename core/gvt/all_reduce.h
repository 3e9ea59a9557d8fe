/* A wave: every rank casts a vote, and every rank learns their combination, without waiting.
 *
 * Ranks pair off along one bit of their numbers at each step (recursive doubling), so a wave takes
 * log2(ranks) steps of one packet a rank. A rank beyond the greatest power of two hands its vote to
 * one below it, and gets the outcome back. Any rank may start a wave: the others are invited by its
 * packets. No rank can be more than one wave ahead of another. */
#ifndef MW_CORE_GVT_WAVE_H
#define MW_CORE_GVT_WAVE_H

#include "core/transport/wire.h"

typedef struct mw_vote {
    int64_t in_flight;    /* summed */
    mw_key active, limit; /* the least */
    uint64_t interrupted; /* any */
} mw_vote;

enum { MW_WAVE_FOLD = 32, MW_WAVE_INVITATION, MW_WAVE_STEPS };

typedef struct mw_wave {
    uint64_t number; /* of the waves completed */
    bool under_way;
    uint32_t step; /* whose packet is awaited */
    mw_vote sum;
    /* Packets that have come, for this wave and the next. */
    uint64_t heard[2];
    mw_vote votes[2][MW_WAVE_STEPS];
} mw_wave;

/* Each returns the reason for failing, or NULL. */
const char *mw_wave_start(mw_wave *wave, mw_network *network, const mw_vote *vote);
const char *mw_wave_hear(mw_wave *wave, uint32_t step, mw_reader *reader);
/* Takes the steps that it can. Once the wave is no longer under way, `sum` is its outcome. */
const char *mw_wave_advance(mw_wave *wave, mw_network *network);

/* Whether another rank has started the wave that this rank would start next. */
static inline bool mw_wave_invited(const mw_wave *wave) {
    return !wave->under_way && wave->heard[wave->number % 2];
}

#endif
