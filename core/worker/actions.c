/* A handler's actions other than sends: metrics, output, stopping and failing. */
#include "actions.h"

#include "step.h"

#include <stdio.h>

int32_t mw_metric(mw_context *context, const char *name, mw_metric_kind kind) {
    mw_worker *worker = (mw_worker *)context;
    if (kind < MW_COUNT || kind > MW_LEVEL) return -1;
    int32_t metric = mw_metric_number(&worker->common->metric_names, name, kind);
    if (metric < 0)
        mw_out_of_memory(worker);
    else if (metric >= worker->measurements.metric_limit)
        worker->measurements.metric_limit = metric + 1;
    return metric;
}

MW_INLINE mw_status tally(mw_worker *worker, int32_t metric, double value, double weight) {
    if (worker->mode != MW_LOGGED) {
        mw_tallies *tallies = worker->mode == MW_DIRECT ? &worker->measurements.tallies
                                                        : &worker->measurements.probe_tallies;
        return mw_tally_add(tallies, metric, value, weight) ? MW_OK : mw_out_of_memory(worker);
    }
    bool now = mw_tally_can_retract(&worker->measurements.tallies, metric, value, weight);
    mw_entry *entry = mw_step_note(worker, now ? MW_TALLIED : MW_MEASURED, (uint32_t)metric);
    if (!entry) return MW_NO_MEMORY;
    entry->sample.value = value;
    entry->sample.weight = weight;
    if (!now)
        mw_log_note_effects(&worker->history.log, worker->history.record);
    else if (!mw_tally_add(&worker->measurements.tallies, metric, value, weight))
        return mw_out_of_memory(worker);
    return MW_OK;
}

/* Counts the value that the level has had up to now, less the warm-up. */
static mw_status close_level(mw_worker *worker, const mw_level *level) {
    double now = worker->context.now, warmup = worker->common->config.warmup, weight = -1;
    if (level->since >= warmup)
        weight = now > level->since ? now - level->since : 0;
    else if (now > warmup)
        weight = now - warmup;
    return tally(worker, level->metric, level->value, weight);
}

bool mw_close_levels(mw_worker *worker) {
    const mw_lp_extras *extras = worker->focus.lp->extras;
    for (size_t i = 0; extras && i < extras->levels.count; i++)
        if (close_level(worker, &extras->levels.at[i]) != MW_OK) return false;
    return true;
}

static mw_status set_level(mw_worker *worker, int32_t metric, double value) {
    mw_lp_extras *extras =
        worker->focus.lp->extras ? worker->focus.lp->extras : mw_lp_need_extras(worker->focus.lp);
    if (!extras) return mw_out_of_memory(worker);
    size_t position = 0;
    while (position < extras->levels.count && extras->levels.at[position].metric != metric)
        position++;
    mw_level fresh = {metric, value, worker->context.now};
    if (position == extras->levels.count) {
        if (!MW_PUSH(extras->levels, fresh)) return mw_out_of_memory(worker);
        if (worker->mode != MW_LOGGED) return MW_OK;
        return mw_step_note(worker, MW_LEVEL_ADDED, 0) ? MW_OK : MW_NO_MEMORY;
    }
    mw_level old = extras->levels.at[position];
    extras->levels.at[position] = fresh;
    if (worker->mode == MW_LOGGED) {
        mw_entry *entry = mw_step_note(worker, MW_LEVEL_CHANGED, (uint32_t)position);
        if (!entry) return MW_NO_MEMORY;
        entry->level.value = old.value;
        entry->level.since = old.since;
    }
    return close_level(worker, &old);
}

mw_status mw_measure(mw_context *context, int32_t metric, double value) {
    mw_worker *worker = (mw_worker *)context;
    if (MW_UNLIKELY((uint32_t)metric >= (uint32_t)worker->measurements.metric_limit))
        return MW_INVALID;
    switch (worker->mode) {
    case MW_MUTED: return MW_OK;
    case MW_INERT: return MW_FAILED;
    case MW_PROBING: return tally(worker, metric, value, 0);
    default:
        if (mw_metric_kind_of(metric) == MW_LEVEL) return set_level(worker, metric, value);
        return tally(worker, metric, value, context->now < worker->common->config.warmup ? -1 : 0);
    }
}

mw_status mw_write(mw_context *context, int32_t channel, const void *bytes, size_t size) {
    mw_worker *worker = (mw_worker *)context;
    if (size > MW_MAX_PAYLOAD) return MW_TOO_LARGE;
    if (worker->mode == MW_MUTED) return MW_OK;
    if (worker->mode == MW_INERT) return MW_FAILED;
    mw_line *line = malloc(sizeof *line + size);
    if (!line) return mw_out_of_memory(worker);
    *line = (mw_line){
        NULL, worker->focus.event->key, worker->measurements.line_serial++, context->id, channel,
        size};
    if (size) memcpy(line->bytes, bytes, size);
    if (worker->mode != MW_LOGGED) {
        mw_lines_add(&worker->measurements.lines, line);
        if (worker->measurements.lines.bytes > MW_OUTPUT_BATCH)
            atomic_store(&worker->messages.inbox->must_poll, true);
        return MW_OK;
    }
    mw_entry *entry = mw_step_note(worker, MW_WROTE, 0);
    if (!entry) {
        free(line);
        return MW_NO_MEMORY;
    }
    entry->line = line;
    mw_log_note_effects(&worker->history.log, worker->history.record);
    return MW_OK;
}

/* `message` is NULL for a stop. */
static mw_status add_stop(mw_worker *worker, mw_key limit, const char *message) {
    /* Where nothing is rolled back, only the earliest limit matters. */
    if (worker->mode != MW_LOGGED && worker->stops.list &&
        !mw_key_less(&limit, &worker->stops.list->key))
        return MW_OK;
    size_t size = message ? strlen(message) + 1 : 0;
    mw_stop_limit *stop = malloc(sizeof *stop + size);
    if (!stop) return mw_out_of_memory(worker);
    *stop = (mw_stop_limit){NULL, limit, message != NULL};
    if (message) memcpy(stop->message, message, size);
    mw_stops_add(&worker->stops, stop);
    worker->credit = 0;
    if (worker->mode != MW_LOGGED) return MW_OK;
    mw_entry *entry = mw_step_note(worker, MW_LIMITED, 0);
    if (entry) entry->stop = stop;
    return entry ? MW_OK : MW_NO_MEMORY;
}

mw_status mw_stop(mw_context *context) {
    mw_worker *worker = (mw_worker *)context;
    switch (worker->mode) {
    case MW_MUTED: return MW_OK;
    case MW_PROBING: return MW_FINISHING;
    case MW_INERT: return MW_FAILED;
    default: return add_stop(worker, mw_key_after_time(context->now), NULL);
    }
}

void mw_diverge(mw_worker *worker, const char *detail) {
    char message[1024];
    (void)snprintf(
        message, sizeof message,
        "LP %d behaved differently when replayed to time %.17g, so its handlers depend on "
        "something outside its state, such as an upvalue that they change (%s)",
        worker->context.id, worker->context.now, detail);
    mw_abort(worker->common, message);
    worker->stage = mw_worker_done;
}

void mw_fail(mw_context *context, const char *message) {
    mw_worker *worker = (mw_worker *)context;
    if (worker->mode == MW_LOGGED && worker->history.record->flags & MW_FAILED_STEP) return;
    if (worker->mode == MW_MUTED)
        mw_diverge(worker, message);
    else if (worker->mode == MW_INERT)
        mw_abort(worker->common, message);
    else if (add_stop(worker, mw_key_after(&worker->focus.event->key), message) == MW_OK &&
             worker->mode == MW_LOGGED)
        worker->history.record->flags |= MW_FAILED_STEP;
}
