/* The distribution of a sample, as counts in buckets. A value's bucket is the nearest double with
 * seven bits after the point, so it is within 0.4% of the value, and whole numbers up to 256 are
 * exact. Counts add and subtract exactly, so no order of events changes them. */
#ifndef MW_CORE_STATISTICS_HISTOGRAM_H
#define MW_CORE_STATISTICS_HISTOGRAM_H

#include "core/moonwarp.h"
#include "core/support/vector.h"

#include <string.h>

enum { MW_DROPPED_BITS = 45, MW_BUCKET_BITS = 20, MW_BUCKET_MASK = (1 << MW_BUCKET_BITS) - 1 };

/* A hash table of only the buckets in use. A cell has a bucket's number in its low bits, and above
 * them its count, which is negative if other workers hold the samples that this one took back.
 * Zeroed is empty, as is a cell of 0. */
typedef struct mw_histogram {
    uint64_t *cells;
    uint32_t capacity, used;
} mw_histogram;

/* Both are false if memory ran out. */
bool mw_histogram_add_cell(mw_histogram *histogram, uint64_t cell);
bool mw_histogram_merge(mw_histogram *histogram, const mw_histogram *other);
/* Writes the cells that have samples, by rising value, and returns their number: `used` at most. */
size_t mw_histogram_list(const mw_histogram *histogram, uint64_t *cells);
/* Its value is kept within the sample's least and greatest. */
mw_bucket mw_cell_bucket(uint64_t cell, double min, double max);
/* Of a list of cells. See mw_sim_percentile. */
double mw_cells_percentile(const uint64_t *cells, size_t count, const mw_summary *summary,
                           double percent);

/* The leading bits, rounded, plus 1. Every NaN has the bucket after that of infinity. */
MW_INLINE uint32_t mw_bucket_number(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    if (MW_UNLIKELY(value != value)) bits = UINT64_C(0x7ff8) << 48;
    return (uint32_t)((bits + (UINT64_C(1) << (MW_DROPPED_BITS - 1))) >> MW_DROPPED_BITS) + 1;
}

MW_INLINE uint32_t mw_bucket_home(const mw_histogram *histogram, uint32_t number) {
    return (uint32_t)((uint64_t)(number * 0x9e3779b9U) * histogram->capacity >> 32);
}

/* `sign` is 1 or -1, and the value is not -0. False if memory ran out. */
MW_INLINE bool mw_histogram_add(mw_histogram *histogram, double value, int sign) {
    uint32_t number = mw_bucket_number(value);
    uint64_t step = (uint64_t)(int64_t)sign << MW_BUCKET_BITS;
    if (MW_LIKELY(histogram->cells)) {
        uint64_t *cell = &histogram->cells[mw_bucket_home(histogram, number)];
        if (MW_LIKELY((*cell & MW_BUCKET_MASK) == number)) {
            *cell += step;
            return true;
        }
    }
    return mw_histogram_add_cell(histogram, step | number);
}

#endif
