#include "metric_results.h"

#include <stdio.h>

/* The workers' two sets of tallies each, and then the other ranks'. */
static const mw_tally *part_of(const mw_sim *sim, const mw_tallies *others, size_t source,
                               size_t position) {
    const mw_tallies *tallies = others;
    if (source / 2 < sim->common.config.threads) {
        const mw_measurements *own = &sim->common.workers[source / 2]->measurements;
        tallies = source % 2 ? &own->probe_tallies : &own->tallies;
    }
    return mw_tally_at(tallies, position);
}

static bool add_result(mw_sim *sim, const mw_tally *total, size_t position) {
    if (!MW_RESERVE(sim->cells, sim->cells.count + total->histogram.used + 1)) return false;
    mw_metric_result result = {.first_cell = sim->cells.count};
    mw_tally_summarise(total, &sim->common.metric_names.list.at[position], &result.summary);
    result.cell_count = mw_histogram_list(&total->histogram, sim->cells.at + result.first_cell);
    sim->cells.count += result.cell_count;
    return MW_PUSH(sim->metrics, result);
}

/* One metric at a time, so that no second copy of all the tallies is made. */
static bool summarise_one(mw_sim *sim, const mw_tallies *others, size_t position) {
    mw_tally total = {.min = INFINITY, .max = -INFINITY};
    bool used = false, ok = true;
    for (size_t source = 0; ok && source <= (size_t)sim->common.config.threads * 2; source++) {
        const mw_tally *part = part_of(sim, others, source, position);
        used |= part != NULL;
        ok = !part || mw_tally_include(&total, part);
    }
    ok = ok && (!used || add_result(sim, &total, position));
    free(total.histogram.cells);
    return ok;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const mw_metric_result *)a)->summary.name,
                  ((const mw_metric_result *)b)->summary.name);
}

void mw_sim_summarise(mw_sim *sim, const mw_tallies *others) {
    sim->metrics.count = sim->cells.count = 0;
    for (size_t i = 0; i < sim->common.metric_names.list.count; i++) {
        if (summarise_one(sim, others, i)) continue;
        mw_set_error(&sim->common, "out of memory");
        return;
    }
    if (sim->metrics.count)
        qsort(sim->metrics.at, sim->metrics.count, sizeof *sim->metrics.at, by_name);
    for (size_t i = 1; i < sim->metrics.count; i++) {
        if (by_name(&sim->metrics.at[i - 1], &sim->metrics.at[i])) continue;
        char message[256];
        (void)snprintf(message, sizeof message,
                       "the metric '%s' is used as more than one of count, observe and level",
                       sim->metrics.at[i].summary.name);
        mw_set_error(&sim->common, message);
    }
}

mw_status mw_sim_metric(const mw_sim *sim, size_t index, mw_summary *summary) {
    if (index >= sim->metrics.count) return MW_INVALID;
    *summary = sim->metrics.at[index].summary;
    return MW_OK;
}

double mw_sim_percentile(const mw_sim *sim, size_t index, double percent) {
    if (index >= sim->metrics.count) return NAN;
    const mw_metric_result *metric = &sim->metrics.at[index];
    return mw_cells_percentile(sim->cells.at + metric->first_cell, metric->cell_count,
                               &metric->summary, percent);
}

size_t mw_sim_histogram(const mw_sim *sim, size_t index, mw_bucket *buckets, size_t room) {
    if (index >= sim->metrics.count) return 0;
    const mw_metric_result *metric = &sim->metrics.at[index];
    for (size_t i = 0; i < room && i < metric->cell_count; i++)
        buckets[i] = mw_cell_bucket(sim->cells.at[metric->first_cell + i], metric->summary.min,
                                    metric->summary.max);
    return metric->cell_count;
}
