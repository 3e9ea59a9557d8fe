/* An all-reduce: every rank gives a value, and every rank learns their combination, without
 * waiting.
 *
 * Ranks pair off along one bit of their numbers at each step (recursive doubling), so an all-reduce
 * takes log2(ranks) steps of one packet a rank. A rank beyond the greatest power of two hands its
 * value to one below it, and gets the outcome back. Any rank may start an all-reduce: the others
 * are invited by its packets. No rank can be more than one all-reduce ahead of another. One thread
 * of a rank at a time may use it. */
#ifndef MW_CORE_GVT_ALL_REDUCE_H
#define MW_CORE_GVT_ALL_REDUCE_H

#include "core/transport/wire.h"

typedef struct mw_reduction {
    int64_t in_flight;    /* summed */
    mw_key active, limit; /* the least */
    uint64_t interrupted; /* any */
    double second_time;   /* of the second least `active` */
    uint64_t pausing;     /* any */
    mw_key frontier;      /* the greatest */
} mw_reduction;

enum { MW_REDUCE_FOLD = 32, MW_REDUCE_INVITATION, MW_REDUCE_STEPS };

typedef struct mw_all_reduce {
    uint64_t number; /* of the all-reduces completed */
    bool under_way;
    uint32_t step; /* whose packet is awaited */
    mw_reduction sum;
    /* Packets that have come, for this all-reduce and the next. */
    uint64_t received[2];
    mw_reduction values[2][MW_REDUCE_STEPS];
} mw_all_reduce;

/* Each returns the reason for failing, or NULL. */
const char *mw_all_reduce_start(mw_all_reduce *reduce, mw_network *network,
                                const mw_reduction *value);
const char *mw_all_reduce_receive(mw_all_reduce *reduce, uint32_t step, mw_reader *reader);
/* Takes the steps that it can. Once the all-reduce is no longer under way, `sum` is its outcome. */
const char *mw_all_reduce_advance(mw_all_reduce *reduce, mw_network *network);

/* Whether another rank has started the all-reduce that this rank would start next. */
static inline bool mw_all_reduce_invited(const mw_all_reduce *reduce) {
    return !reduce->under_way && reduce->received[reduce->number % 2];
}

#endif
