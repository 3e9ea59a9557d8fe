/* Metrics: their names, shared by all workers, and each worker's tallies. The names have a lock.
 * Tallies have none, so the controlling thread reads a worker's only once its thread has ended. */
#ifndef MW_CORE_STATISTICS_METRICS_H
#define MW_CORE_STATISTICS_METRICS_H

#include "core/moonwarp.h"
#include "core/support/vector.h"
#include "exact_sum.h"
#include "histogram.h"

#include <math.h>
#include <pthread.h>

typedef struct mw_metric_name {
    char *text;
    uint64_t hash;
    mw_metric_kind kind;
} mw_metric_name;

/* Numbers depend on thread timing, so nothing in a result may depend on them. */
typedef struct mw_metric_names {
    pthread_mutex_t lock;
    MW_VECTOR(mw_metric_name) list;
    int32_t *slots; /* open addressing; a position in the list plus 1 */
    size_t slot_count;
} mw_metric_names;

typedef struct mw_tally {
    uint64_t n, terms; /* samples added less those retracted; and both together */
    double min, max;
    mw_histogram histogram; /* only of samples */
    mw_exact_sum first;     /* of values; for a level, of value times duration */
    mw_exact_sum second;    /* of squares; for a level, of durations */
} mw_tally;

/* By a metric's position; NULL until the metric is used. */
typedef MW_VECTOR(mw_tally *) mw_tallies;

/* A metric's number carries its kind, so that the event path needs no table. */
static inline mw_metric_kind mw_metric_kind_of(int32_t metric) {
    return metric & 3;
}

static inline size_t mw_metric_position(int32_t metric) {
    return (size_t)metric >> 2;
}

int32_t mw_metric_number(mw_metric_names *names, const char *text, mw_metric_kind kind);
void mw_metric_names_release(mw_metric_names *names);

mw_tally *mw_tally_create(mw_tallies *tallies, size_t position);
/* False if memory ran out. */
bool mw_tally_include(mw_tally *tally, const mw_tally *part);
bool mw_tally_merge(mw_tallies *tallies, size_t position, const mw_tally *part);
bool mw_tallies_merge(mw_tallies *tallies, const mw_tallies *other);
void mw_tallies_release(mw_tallies *tallies);
void mw_tally_summarise(const mw_tally *tally, const mw_metric_name *name, mw_summary *summary);

/* Both are NULL if the metric is not yet used. */
static inline mw_tally *mw_tally_at(const mw_tallies *tallies, size_t position) {
    return position < tallies->count ? tallies->at[position] : NULL;
}

static inline mw_tally *mw_tally_find(const mw_tallies *tallies, int32_t metric) {
    return mw_tally_at(tallies, mw_metric_position(metric));
}

/* `sign` is 1 or -1. False, with nothing changed, if memory ran out. */
static inline bool mw_tally_sum(mw_tally *tally, int32_t metric, double value, double weight,
                                int sign) {
    if (mw_metric_kind_of(metric) == MW_OBSERVE &&
        !mw_histogram_add(&tally->histogram, value, sign))
        return false;
    if (mw_metric_kind_of(metric) != MW_LEVEL) {
        mw_sum_add(&tally->first, sign * value);
        if (mw_metric_kind_of(metric) == MW_OBSERVE)
            mw_sum_add_product(&tally->second, sign * value, value);
    } else if (weight > 0) {
        mw_sum_add(&tally->first, sign * value * weight);
        mw_sum_add(&tally->second, sign * weight);
    }
    tally->n += (uint64_t)sign;
    if (MW_UNLIKELY((uint32_t)++tally->terms == 0)) {
        mw_sum_carry(&tally->first);
        mw_sum_carry(&tally->second);
    }
    return true;
}

/* `weight` is a level's duration. A negative one only makes the metric known, as in a warm-up.
 * False if memory ran out. */
static inline bool mw_tally_add(mw_tallies *tallies, int32_t metric, double value, double weight) {
    mw_tally *tally = mw_tally_find(tallies, metric);
    if (MW_UNLIKELY(!tally)) tally = mw_tally_create(tallies, mw_metric_position(metric));
    if (MW_UNLIKELY(!tally)) return false;
    if (weight < 0) return true;
    value += 0.0; /* -0 and 0 would make the extremes depend on order */
    tally->min = value < tally->min ? value : tally->min;
    tally->max = value > tally->max ? value : tally->max;
    return mw_tally_sum(tally, metric, value, weight, 1);
}

/* Whether adding could be undone without a trace: it makes no metric known, moves no extreme and
 * keeps every term finite. */
static inline bool mw_tally_can_retract(const mw_tallies *tallies, int32_t metric, double value,
                                        double weight) {
    const mw_tally *tally = mw_tally_find(tallies, metric);
    return tally && (weight < 0 || (value >= tally->min && value <= tally->max &&
                                    fabs(value) < 0x1p500 && weight < 0x1p500));
}

/* Undoes such an adding, to these tallies or to others that will be merged with them. False if
 * memory ran out. */
bool mw_tally_retract(mw_tallies *tallies, int32_t metric, double value, double weight);

#endif
