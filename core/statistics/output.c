#include "output.h"

#include <stdlib.h>

void mw_lines_add(mw_lines *lines, mw_line *line) {
    line->next = NULL;
    mw_lines_move(lines, &(mw_lines){line, line, sizeof *line + line->size});
}

void mw_lines_move(mw_lines *lines, mw_lines *more) {
    if (!more->first) return;
    *(lines->first ? &lines->last->next : &lines->first) = more->first;
    lines->last = more->last;
    lines->bytes += more->bytes;
    *more = (mw_lines){0};
}

void mw_lines_release(mw_lines *lines) {
    for (mw_line *line = lines->first, *next; line; line = next) {
        next = line->next;
        free(line);
    }
    *lines = (mw_lines){0};
}

static bool before(const mw_line *a, const mw_line *b) {
    return mw_key_equal(&a->key, &b->key) ? a->serial < b->serial : mw_key_less(&a->key, &b->key);
}

bool mw_merger_add(mw_merger *merger, mw_lines *lines) {
    bool room = true;
    while (lines->first && (room = MW_RESERVE(merger->heap, merger->heap.count + 1))) {
        mw_line *line = lines->first, **heap = merger->heap.at;
        lines->first = line->next;
        size_t hole = merger->heap.count++;
        for (; hole && before(line, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
            heap[hole] = heap[(hole - 1) / 2];
        heap[hole] = line;
    }
    mw_lines_release(lines);
    return room;
}

void mw_merger_advance(mw_merger *merger, const mw_key *watermark) {
    mw_line **heap = merger->heap.at;
    while (merger->heap.count && mw_key_less(&heap[0]->key, watermark)) {
        mw_lines_add(&merger->ready, heap[0]);
        size_t count = --merger->heap.count, hole = 0;
        for (size_t child; (child = hole * 2 + 1) < count; hole = child) {
            if (child + 1 < count && before(heap[child + 1], heap[child])) child++;
            if (!before(heap[child], heap[count])) break;
            heap[hole] = heap[child];
        }
        heap[hole] = heap[count];
    }
}

void mw_merger_cut(mw_merger *merger) {
    while (merger->heap.count) free(merger->heap.at[--merger->heap.count]);
}

const mw_line *mw_merger_next(mw_merger *merger) {
    free(merger->in_hand);
    merger->in_hand = merger->ready.first;
    if (merger->in_hand) merger->ready.first = merger->in_hand->next;
    return merger->in_hand;
}

void mw_merger_release(mw_merger *merger) {
    mw_merger_cut(merger);
    mw_lines_release(&merger->ready);
    free(merger->heap.at);
    free(merger->in_hand);
}
