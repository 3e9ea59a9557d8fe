#include "histogram.h"

#include <math.h>
#include <stdlib.h>

/* A table is kept sparse, so that a bucket is nearly always in its first place, once its samples
 * are many. Until then it is kept small, since a model may have very many metrics. */
enum { MANY_SAMPLES = 64 };

static int64_t count_of(uint64_t cell) {
    return (int64_t)cell >> MW_BUCKET_BITS;
}

static double value_of(uint64_t cell) {
    uint64_t bits = ((cell & MW_BUCKET_MASK) - 1) << MW_DROPPED_BITS;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint64_t *cell_for(const mw_histogram *histogram, uint64_t number) {
    uint32_t at = mw_bucket_home(histogram, (uint32_t)number);
    while (histogram->cells[at] && (histogram->cells[at] & MW_BUCKET_MASK) != number)
        at = (at + 1) & (histogram->capacity - 1);
    return &histogram->cells[at];
}

static bool grow(mw_histogram *histogram) {
    mw_histogram larger = {NULL, histogram->capacity ? histogram->capacity * 2 : 4,
                           histogram->used};
    larger.cells = calloc(larger.capacity, sizeof *larger.cells);
    if (!larger.cells) return false;
    for (uint32_t i = 0; i < histogram->capacity; i++)
        if (histogram->cells[i])
            *cell_for(&larger, histogram->cells[i] & MW_BUCKET_MASK) = histogram->cells[i];
    free(histogram->cells);
    *histogram = larger;
    return true;
}

bool mw_histogram_add_cell(mw_histogram *histogram, uint64_t added) {
    if (histogram->used * 8 >= histogram->capacity * 7 && !grow(histogram)) return false;
    uint64_t number = added & MW_BUCKET_MASK, *cell = cell_for(histogram, number);
    histogram->used += !*cell;
    *cell = (*cell | number) + (added - number);
    bool is_busy = count_of(*cell) > MANY_SAMPLES && histogram->used * 3 > histogram->capacity;
    if (is_busy) grow(histogram); /* which only saves time, so it may fail */
    return true;
}

bool mw_histogram_merge(mw_histogram *histogram, const mw_histogram *other) {
    /* Or the cells would come in the order of their places, and crowd the start of a small table.
     */
    while (histogram->capacity < other->capacity)
        if (!grow(histogram)) return false;
    for (uint32_t i = 0; i < other->capacity; i++)
        if (other->cells[i] && !mw_histogram_add_cell(histogram, other->cells[i])) return false;
    return true;
}

/* Negative values are numbered after the rest, by rising size. NaN comes last. */
static int by_value(const void *left, const void *right) {
    const int64_t sign = INT64_C(1) << (63 - MW_DROPPED_BITS);
    int64_t a = (int64_t)(*(const uint64_t *)left & MW_BUCKET_MASK);
    int64_t b = (int64_t)(*(const uint64_t *)right & MW_BUCKET_MASK);
    a = a > sign ? sign - a : a;
    b = b > sign ? sign - b : b;
    return (a > b) - (a < b);
}

size_t mw_histogram_list(const mw_histogram *histogram, uint64_t *cells) {
    size_t count = 0;
    for (uint32_t i = 0; i < histogram->capacity; i++)
        if (count_of(histogram->cells[i])) cells[count++] = histogram->cells[i];
    if (count) qsort(cells, count, sizeof *cells, by_value);
    return count;
}

mw_bucket mw_cell_bucket(uint64_t cell, double min, double max) {
    double value = value_of(cell) + 0.0;
    return (mw_bucket){value < min ? min : value > max ? max : value, (double)count_of(cell)};
}

double mw_cells_percentile(const uint64_t *cells, size_t count, const mw_summary *summary,
                           double percent) {
    if (!count || !(percent >= 0 && percent <= 100) || isnan(value_of(cells[count - 1])))
        return NAN;
    /* A percentage such as 99.9 is not exact in binary, which must not add 1 to the rank. */
    double rank = ceil(percent * summary->n / 100 * (1 - 0x1p-50)), seen = 0;
    if (rank <= 1 || rank >= summary->n) return rank <= 1 ? summary->min : summary->max;
    for (size_t i = 0; i < count; i++) {
        seen += (double)count_of(cells[i]);
        if (seen >= rank) return mw_cell_bucket(cells[i], summary->min, summary->max).value;
    }
    return NAN;
}
