#include "metrics.h"

#include "core/support/hash.h"

#include <math.h>
#include <stdlib.h>

static int32_t *slot_for(const mw_metric_names *names, const mw_metric_name *name) {
    for (uint64_t at = name->hash;; at++) {
        int32_t *slot = &names->slots[at & (names->slot_count - 1)];
        if (!*slot) return slot;
        const mw_metric_name *other = &names->list.at[*slot - 1];
        if (other->kind == name->kind && strcmp(other->text, name->text) == 0) return slot;
    }
}

static bool make_room(mw_metric_names *names) {
    if (names->list.count * 2 < names->slot_count) return true;
    size_t count = names->slot_count ? names->slot_count * 2 : 16;
    int32_t *slots = calloc(count, sizeof *slots);
    if (!slots) return false;
    free(names->slots);
    names->slots = slots;
    names->slot_count = count;
    for (size_t i = 0; i < names->list.count; i++)
        *slot_for(names, &names->list.at[i]) = (int32_t)i + 1;
    return true;
}

static int32_t find_or_add(mw_metric_names *names, const char *text, mw_metric_kind kind) {
    if (!make_room(names)) return -1;
    mw_metric_name name = {(char *)text, mw_hash_bytes(text, strlen(text)), kind};
    int32_t *slot = slot_for(names, &name);
    if (!*slot) {
        name.text = strdup(text);
        if (!name.text || !MW_PUSH(names->list, name)) {
            free(name.text);
            return -1;
        }
        *slot = (int32_t)names->list.count;
    }
    return (*slot - 1) * 4 + kind;
}

int32_t mw_metric_number(mw_metric_names *names, const char *text, mw_metric_kind kind) {
    pthread_mutex_lock(&names->lock);
    int32_t number = find_or_add(names, text, kind);
    pthread_mutex_unlock(&names->lock);
    return number;
}

void mw_metric_names_release(mw_metric_names *names) {
    for (size_t i = 0; i < names->list.count; i++) free(names->list.at[i].text);
    free(names->list.at);
    free(names->slots);
    pthread_mutex_destroy(&names->lock);
}

mw_tally *mw_tally_create(mw_tallies *tallies, size_t position) {
    if (!MW_RESERVE(*tallies, position + 1)) return NULL;
    while (tallies->count <= position) tallies->at[tallies->count++] = NULL;
    if (tallies->at[position]) return tallies->at[position];
    mw_tally *tally = calloc(1, sizeof *tally);
    if (!tally) return NULL;
    tally->min = INFINITY;
    tally->max = -INFINITY;
    tallies->at[position] = tally;
    return tally;
}

bool mw_tally_retract(mw_tallies *tallies, int32_t metric, double value, double weight) {
    mw_tally *tally = mw_tally_create(tallies, mw_metric_position(metric));
    return tally && (weight < 0 || mw_tally_sum(tally, metric, value + 0.0, weight, -1));
}

bool mw_tally_include(mw_tally *tally, const mw_tally *part) {
    tally->n += part->n;
    tally->min = fmin(tally->min, part->min);
    tally->max = fmax(tally->max, part->max);
    mw_sum_merge(&tally->first, &part->first);
    mw_sum_merge(&tally->second, &part->second);
    return mw_histogram_merge(&tally->histogram, &part->histogram);
}

bool mw_tally_merge(mw_tallies *tallies, size_t position, const mw_tally *part) {
    mw_tally *tally = mw_tally_create(tallies, position);
    return tally && mw_tally_include(tally, part);
}

bool mw_tallies_merge(mw_tallies *tallies, const mw_tallies *other) {
    for (size_t i = 0; i < other->count; i++)
        if (other->at[i] && !mw_tally_merge(tallies, i, other->at[i])) return false;
    return true;
}

void mw_tallies_release(mw_tallies *tallies) {
    for (size_t i = 0; i < tallies->count; i++) {
        if (tallies->at[i]) free(tallies->at[i]->histogram.cells);
        free(tallies->at[i]);
    }
    free(tallies->at);
    *tallies = (mw_tallies){0};
}

/* What the sum exceeds `mean` times `weight` by. */
static double excess(const mw_exact_sum *sum, double mean, double weight) {
    mw_exact_sum rest = *sum;
    mw_sum_add_product(&rest, -mean, weight);
    return mw_sum_value(&rest);
}

/* Corrected once, so that equal samples have exactly their own value as the mean. */
static double mean_of(const mw_exact_sum *sum, double weight) {
    double mean = mw_sum_value(sum) / weight;
    return isfinite(mean) ? mean + excess(sum, mean, weight) / weight : mean;
}

/* The squares about the mean are found inside the exact sum, where nothing cancels badly. */
static double deviation_of(const mw_tally *tally, double n, double mean) {
    if (!isfinite(mean)) return NAN;
    if (tally->min == tally->max) return 0;
    double size = fmax(-tally->min, tally->max);
    if (size < 0x1p-460 || size > 0x1p460) return NAN; /* the squares were out of range */
    double rest = excess(&tally->first, mean, n), square = mean * mean;
    mw_exact_sum squares = tally->second;
    mw_sum_add_product(&squares, -n, square);
    mw_sum_add_product(&squares, -n, fma(mean, mean, -square));
    mw_sum_add_product(&squares, -2 * mean, rest);
    mw_sum_add_product(&squares, -rest, rest / n);
    double total = mw_sum_value(&squares);
    return total < 0 ? 0 : sqrt(total / (n - 1));
}

void mw_tally_summarise(const mw_tally *tally, const mw_metric_name *name, mw_summary *summary) {
    double n = (double)tally->n;
    *summary = (mw_summary){name->text, name->kind, n, NAN, NAN, NAN, NAN, NAN};
    if (tally->min <= tally->max) {
        summary->min = tally->min;
        summary->max = tally->max;
    }
    if (name->kind == MW_LEVEL) {
        double duration = mw_sum_value(&tally->second);
        if (duration > 0) summary->mean = mean_of(&tally->first, duration);
        if (tally->min == tally->max && !isnan(tally->first.special)) summary->mean = tally->min;
        return;
    }
    summary->sum = mw_sum_value(&tally->first);
    if (name->kind == MW_OBSERVE && tally->n) {
        summary->mean = mean_of(&tally->first, n);
        summary->sd = deviation_of(tally, n, summary->mean);
    }
}
