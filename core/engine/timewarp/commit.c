#include "commit.h"

#include "core/worker/pending.h"

enum { LEAST_ROUGH_BUDGET = 1024, MOST_LINGERING = 8192 };

static void commit_effects(mw_worker *worker, const mw_record *record) {
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous) {
        if (entry->type == MW_WROTE) mw_lines_add(&worker->measurements.lines, entry->line);
        if (entry->type == MW_MEASURED &&
            !mw_tally_add(&worker->measurements.tallies, (int32_t)entry->subject,
                          entry->sample.value, entry->sample.weight))
            mw_out_of_memory(worker);
    }
    mw_blob *blob = mw_event_blob(&record->event);
    if (blob) mw_log_adopt(record, blob); /* coasting forward may yet read it */
}

typedef struct commit {
    mw_timewarp *self;
    mw_key next; /* of the worker's next event */
    bool exact;  /* no record before GVT, and none that is undone, may stay live */
    bool rough;  /* the budget is so large that `ahead` may be counted in whole segments */
} commit;

static void reach(mw_worker *worker, double time) {
    if (time > worker->status.last_time) worker->status.last_time = time;
}

static bool commit_or_keep(void *argument, mw_record *record) {
    const commit *pass = argument;
    mw_timewarp *self = pass->self;
    mw_worker *worker = &self->worker;
    uint32_t flags = mw_record_flags(record);
    const mw_key *key = &record->event.key;
    if (flags & MW_UNDONE) return false;
    if (!mw_key_less(key, &self->gvt)) {
        self->throttle.ahead += mw_key_less(key, &pass->next);
        return true;
    }
    if (flags & MW_HAS_EFFECTS) commit_effects(worker, record);
    if (!(flags & MW_SKIPPED)) reach(worker, key->time);
    return false;
}

/* False if its records must be read. */
static bool commit_whole(const commit *pass, mw_segment *segment) {
    mw_timewarp *self = pass->self;
    if (segment->has_effects && mw_key_less(&segment->first_effect, &self->gvt)) return false;
    if (!mw_key_less(&segment->last, &self->gvt)) {
        if (pass->exact) return false;
        if (!pass->rough && mw_key_less(&segment->first, &pass->next)) return false;
        if (mw_key_less(&segment->last, &pass->next)) self->throttle.ahead += segment->count;
        return true;
    }
    if (mw_record_flags(segment->latest) & (MW_UNDONE | MW_SKIPPED)) return false;
    reach(&self->worker, segment->last.time);
    *segment = (mw_segment){0};
    return true;
}

/* Records that linger count against the budget and the memory, so they must be few beside the live
 * ones. Committed records linger beside one far ahead, and matter only by the thousand. Undone ones
 * would soon fill a small budget, so they are counted apart. */
static bool must_be_exact(mw_timewarp *self) {
    mw_worker *worker = &self->worker;
    size_t live = mw_log_live(&worker->history.log);
    bool many_committed = live > 2 * self->commits.fewest_live + MOST_LINGERING;
    bool many_undone = (worker->stats.rolled_back - self->commits.rolled_back) * 4 > live;
    bool wanted = self->scheduler->shares_lps || many_committed || many_undone;
    return worker->memory.pressure || mw_chaos_flag(&self->chaos, wanted, 4);
}

void mw_commit(mw_timewarp *self, bool final) {
    mw_worker *worker = &self->worker;
    mw_log *log = &worker->history.log;
    commit pass = {self, mw_pending_minimum(worker), final || must_be_exact(self), false};
    pass.rough = mw_chaos_flag(&self->chaos, self->throttle.budget >= LEAST_ROUGH_BUDGET, 2);
    self->throttle.ahead = 0;
    for (size_t i = 0; i < log->sealed.count; i++)
        if (!commit_whole(&pass, &log->sealed.at[i]))
            mw_segment_filter(&log->sealed.at[i], commit_or_keep, &pass);
    mw_segment_filter(&log->open, commit_or_keep, &pass);
    if (pass.exact) self->commits.rolled_back = worker->stats.rolled_back;
    mw_log_sweep(log);
    if (pass.exact || mw_log_live(log) < self->commits.fewest_live)
        self->commits.fewest_live = mw_log_live(log);
    mw_queue *queue = worker->pending.queue;
    if (queue->type->collect && !queue->failed) queue->type->collect(queue, &self->gvt);
    if (worker->measurements.lines.bytes > MW_OUTPUT_BATCH) mw_worker_publish(worker, &self->gvt);
}
