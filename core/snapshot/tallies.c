#include "tallies.h"

#include <stdlib.h>

/* The sign, and the digits of the magnitude from the lowest that is not 0 to the highest. */
static void put_sum(mw_blocks *out, mw_exact_sum sum) {
    bool negative = mw_sum_make_positive(&sum);
    size_t low = 0, end = MW_SUM_LIMBS;
    while (end && !sum.limbs[end - 1]) end--;
    while (low < end && !sum.limbs[low]) low++;
    MW_PUT(out, sum.special);
    mw_put_varint(out, negative);
    mw_put_varint(out, low);
    mw_put_varint(out, end - low);
    for (size_t i = low; i < end; i++) mw_put_varint(out, (uint64_t)sum.limbs[i]);
}

static void get_sum(mw_blocks *in, mw_exact_sum *sum) {
    MW_GET(in, sum->special);
    int sign = mw_get_varint(in, 1) ? -1 : 1;
    size_t low = mw_get_varint(in, MW_SUM_LIMBS), end = low + mw_get_varint(in, MW_SUM_LIMBS - low);
    for (size_t i = low; i < end; i++)
        sum->limbs[i] = sign * (__int128_t)mw_get_varint(in, UINT32_MAX);
}

void mw_put_tally(mw_blocks *out, const mw_tally *tally) {
    mw_put_varint(out, tally->n);
    MW_PUT(out, tally->min);
    MW_PUT(out, tally->max);
    put_sum(out, tally->first);
    put_sum(out, tally->second);
    const mw_histogram *histogram = &tally->histogram;
    mw_put_varint(out, histogram->used);
    for (uint32_t i = 0; i < histogram->capacity; i++)
        if (histogram->cells[i]) MW_PUT(out, histogram->cells[i]);
}

static bool get_histogram(mw_blocks *in, mw_histogram *histogram) {
    const uint64_t most_buckets = UINT64_C(1) << (64 - MW_DROPPED_BITS);
    size_t left = mw_get_count(in, sizeof(uint64_t), most_buckets);
    if (!left) return true;
    /* The cells come in the order of their places, and would crowd the start of a small table. */
    for (histogram->capacity = 4; histogram->capacity < left * 2;) histogram->capacity *= 2;
    histogram->cells = calloc(histogram->capacity, sizeof *histogram->cells);
    if (!histogram->cells) return false;
    for (; left; left--) {
        uint64_t cell;
        MW_GET(in, cell);
        if (!mw_blocks_expect(in, (cell & MW_BUCKET_MASK) - 1 < most_buckets, "a bucket")) break;
        if (!mw_histogram_add_cell(histogram, cell)) return false;
    }
    return true;
}

void mw_get_tally(mw_blocks *in, mw_tallies *tallies, size_t position) {
    mw_tally tally = {.n = mw_get_varint(in, UINT64_MAX)};
    MW_GET(in, tally.min);
    MW_GET(in, tally.max);
    get_sum(in, &tally.first);
    get_sum(in, &tally.second);
    if (!get_histogram(in, &tally.histogram) ||
        (tallies && !mw_tally_merge(tallies, position, &tally)))
        mw_blocks_fail(in, "out of memory");
    free(tally.histogram.cells);
}
