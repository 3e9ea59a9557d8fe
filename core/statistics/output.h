/* Committed output, merged from all workers into key order.
 *
 * A worker hands over its lines with a watermark, below which it will have no more. The controlling
 * thread alone reads, and only below every worker's watermark. */
#ifndef MW_CORE_STATISTICS_OUTPUT_H
#define MW_CORE_STATISTICS_OUTPUT_H

#include "core/support/vector.h"
#include "queues/event.h"

typedef struct mw_line {
    struct mw_line *next;
    mw_key key;
    uint64_t serial; /* orders the lines of one event */
    int32_t id, channel;
    size_t size;
    unsigned char bytes[];
} mw_line;

typedef struct mw_lines {
    mw_line *first, *last;
    size_t bytes;
} mw_lines;

typedef struct mw_merger {
    MW_VECTOR(mw_line *) heap;
    mw_lines ready;
    mw_line *in_hand;
} mw_merger;

void mw_lines_add(mw_lines *lines, mw_line *line);
/* Leaves `more` empty. */
void mw_lines_move(mw_lines *lines, mw_lines *more);
void mw_lines_release(mw_lines *lines);

/* Leaves `lines` empty. False if memory ran out. */
bool mw_merger_add(mw_merger *merger, mw_lines *lines);
/* Makes the lines below the watermark ready to read. */
void mw_merger_advance(mw_merger *merger, const mw_key *watermark);
/* Forgets the lines that are not ready. */
void mw_merger_cut(mw_merger *merger);
/* The next ready line, valid until the next call; NULL if there is none. */
const mw_line *mw_merger_next(mw_merger *merger);
void mw_merger_release(mw_merger *merger);

#endif
