#include "observe.h"

#include "core/worker/pending.h"
#include "core/worker/step.h"
#include "inspect.h"

typedef struct sums {
    mw_exact_sum amount, weight;
} sums;

const char *mw_metric_at(mw_context *context, size_t position, mw_metric_kind *kind) {
    mw_metric_names *names = &((mw_worker *)context)->common->metric_names;
    const char *text = NULL;
    pthread_mutex_lock(&names->lock);
    if (position < names->list.count) {
        text = names->list.at[position].text;
        *kind = names->list.at[position].kind;
    }
    pthread_mutex_unlock(&names->lock);
    return text;
}

/* Uses the sum up. */
static void split(mw_exact_sum *sum, double parts[MW_TOTAL_PARTS]) {
    for (size_t i = 0; i < MW_TOTAL_PARTS; i++) {
        parts[i] = mw_sum_value(sum);
        if (parts[i] == 0 || !isfinite(parts[i])) return;
        mw_sum_add(sum, -parts[i]);
    }
}

/* `slots` has, for each position up to `span`, its place among the totals plus 1, or 0. */
static void add_open_levels(const mw_worker *worker, const uint32_t *slots, size_t span, sums *all,
                            mw_total *totals) {
    const mw_common *common = worker->common;
    for (uint32_t id = 0; mw_worker_next_lp(worker, &id);) {
        const mw_lp_extras *extras = mw_world_lp(&worker->world, id)->extras;
        for (size_t i = 0; extras && i < extras->levels.count; i++) {
            const mw_level *level = &extras->levels.at[i];
            size_t position = mw_metric_position(level->metric);
            if (position >= span || !slots[position]) continue;
            size_t slot = slots[position] - 1;
            double duration = common->time - fmax(level->since, common->config.warmup);
            totals[slot].measured = true;
            if (duration <= 0) continue;
            mw_sum_add(&all[slot].amount, level->value * duration);
            mw_sum_add(&all[slot].weight, duration);
        }
    }
}

mw_status mw_read_totals(mw_context *context, const uint32_t *positions, size_t count,
                         mw_total *totals) {
    const mw_worker *worker = (const mw_worker *)context;
    const mw_tallies *tallies = &worker->measurements.tallies;
    size_t span = 0;
    for (size_t i = 0; i < count; i++) span = positions[i] < span ? span : (size_t)positions[i] + 1;
    sums *all = calloc(count + 1, sizeof *all);
    uint32_t *slots = calloc(span + 1, sizeof *slots);
    mw_status status = all && slots ? MW_OK : MW_NO_MEMORY;
    bool has_levels = false;
    for (size_t i = 0; status == MW_OK && i < count; i++) {
        mw_metric_kind kind = MW_COUNT;
        mw_metric_at(context, positions[i], &kind);
        const mw_tally *tally = mw_tally_at(tallies, positions[i]);
        totals[i] = (mw_total){.measured = tally != NULL};
        slots[positions[i]] = (uint32_t)i + 1;
        has_levels |= kind == MW_LEVEL;
        if (!tally) continue;
        all[i].amount = tally->first;
        if (kind == MW_LEVEL)
            all[i].weight = tally->second;
        else /* a worker may have retracted more than it added */
            mw_sum_add(&all[i].weight, (double)(int64_t)tally->n);
    }
    if (has_levels) add_open_levels(worker, slots, span, all, totals);
    for (size_t i = 0; status == MW_OK && i < count; i++) {
        split(&all[i].amount, totals[i].amount);
        split(&all[i].weight, totals[i].weight);
    }
    free(all);
    free(slots);
    return status;
}

double mw_next_time(mw_context *context) {
    return mw_pending_minimum((mw_worker *)context).time;
}

void mw_suspend_warmup(mw_context *context) {
    if (context->worker == 0) ((mw_worker *)context)->common->config.warmup = 0;
}

void mw_restore_warmup(mw_context *context, double warmup) {
    mw_worker *worker = (mw_worker *)context;
    if (context->worker == 0) worker->common->config.warmup = warmup;
    for (size_t i = 0; i < worker->measurements.tallies.count; i++) {
        mw_tally *tally = worker->measurements.tallies.at[i];
        if (!tally) continue;
        free(tally->histogram.cells);
        *tally = (mw_tally){.min = INFINITY, .max = -INFINITY};
    }
}

bool mw_look_at(mw_context *context, int32_t id) {
    mw_worker *worker = (mw_worker *)context;
    if (!mw_owns(context, id)) return false;
    mw_lp *lp = mw_world_lp(&worker->world, (uint32_t)id);
    size_t size = worker->world.groups.at[lp->group].state_size;
    if (!MW_RESERVE(worker->walk.state, size + 1)) return false;
    worker->walk.core = lp->core;
    context->id = id;
    context->index = (int32_t)lp->index;
    context->group = (int32_t)lp->group;
    context->now = worker->common->time;
    context->random = &worker->walk.core.random;
    context->state = memcpy(worker->walk.state.at, mw_world_state(&worker->world, lp), size);
    context->serial++;
    return true;
}

void mw_read_effort(const mw_context *context, mw_worker_effort *effort) {
    const mw_worker *worker = (const mw_worker *)context;
    const mw_stats *stats = &worker->stats;
    *effort =
        (mw_worker_effort){stats->processed, stats->rolled_back, stats->coasted,
                           ((double)worker->messages.waited + (double)stats->lock_wait) / 1e9};
}

const uint32_t *mw_lp_loads(const mw_context *context) {
    return ((const mw_worker *)context)->common->load;
}

double mw_step_fraction(const mw_context *context, uint32_t serial) {
    const mw_worker *worker = (const mw_worker *)context;
    uint64_t digest = worker->mode == MW_INERT ? 0 : worker->focus.core->digest;
    uint64_t hash = mw_hash_pair(mw_hash_pair(digest, (uint64_t)context->id), serial);
    return (double)(hash >> 11) * 0x1p-53;
}

bool mw_is_finishing(const mw_context *context) {
    return ((const mw_worker *)context)->common->phase == MW_PHASE_FINISH;
}

double mw_exact_total(const double *terms, size_t count) {
    mw_exact_sum sum = {0};
    for (size_t i = 0; i < count; i++) mw_sum_add(&sum, terms[i]);
    return mw_sum_value(&sum);
}
