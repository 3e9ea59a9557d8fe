/* Commit and fossil collection. Most stretches of the log are dropped or kept whole, by their
 * summaries, since their records have left the cache. Effects never wait once GVT has passed them.
 */
#include "rollback.h"

enum { LEAST_ROUGH_BUDGET = 1024, MOST_LINGERING = 8192 };

static void commit_effects(mw_worker *worker, const mw_record *record) {
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous) {
        if (entry->type == MW_WROTE) mw_lines_add(&worker->lines, entry->line);
        if (entry->type == MW_MEASURED && !mw_tally_add(&worker->tallies, (int32_t)entry->subject,
                                                        entry->sample.value, entry->sample.weight))
            mw_out_of_memory(worker);
    }
    mw_blob *blob = mw_event_blob(&record->event);
    if (blob) mw_log_adopt(record, blob); /* coasting forward may yet read it */
}

typedef struct commit {
    mw_worker *worker;
    mw_key next; /* of the worker's next event */
    bool exact;  /* no record before GVT, and none that is undone, may stay live */
    bool rough;  /* the budget is so large that `ahead` may be counted in whole stretches */
} commit;

static void reach(mw_worker *worker, double time) {
    if (time > worker->last_time) worker->last_time = time;
}

static bool commit_or_keep(void *argument, mw_record *record) {
    const commit *pass = argument;
    mw_worker *worker = pass->worker;
    uint32_t flags = mw_record_flags(record);
    const mw_key *key = &record->event.key;
    if (flags & MW_UNDONE) return false;
    if (!mw_key_less(key, &worker->optimism.gvt)) {
        worker->optimism.ahead += mw_key_less(key, &pass->next);
        return true;
    }
    if (flags & MW_HAS_EFFECTS) commit_effects(worker, record);
    if (!(flags & MW_SKIPPED)) reach(worker, key->time);
    return false;
}

/* False if its records must be read. */
static bool commit_whole(const commit *pass, mw_stretch *stretch) {
    mw_optimism *optimism = &pass->worker->optimism;
    if (stretch->has_effects && mw_key_less(&stretch->first_effect, &optimism->gvt)) return false;
    if (!mw_key_less(&stretch->last, &optimism->gvt)) {
        if (pass->exact) return false;
        if (!pass->rough && mw_key_less(&stretch->first, &pass->next)) return false;
        if (mw_key_less(&stretch->last, &pass->next)) optimism->ahead += stretch->count;
        return true;
    }
    if (mw_record_flags(stretch->latest) & (MW_UNDONE | MW_SKIPPED)) return false;
    reach(pass->worker, stretch->last.time);
    *stretch = (mw_stretch){0};
    return true;
}

/* Records that linger count against the budget and the memory, so they must be few beside them. */
static bool must_be_exact(mw_worker *worker) {
    mw_optimism *optimism = &worker->optimism;
    if (worker->meter.pressure) return true;
    if (worker->sim->config.chaos) return mw_random_bits(&optimism->chaos) % 4 == 0;
    return worker->sharer ||
           mw_log_live(&worker->log) > 2 * optimism->sifted_live + MOST_LINGERING ||
           (worker->stats.rolled_back - optimism->sifted_at) * 4 > mw_log_live(&worker->log);
}

void mw_commit(mw_worker *worker, bool final) {
    mw_log *log = &worker->log;
    mw_optimism *optimism = &worker->optimism;
    commit pass = {worker, mw_worker_minimum(worker), final || must_be_exact(worker),
                   optimism->tuning.budget >= LEAST_ROUGH_BUDGET};
    if (worker->sim->config.chaos) pass.rough = mw_random_bits(&optimism->chaos) % 2;
    optimism->ahead = 0;
    for (size_t i = 0; i < log->sealed.count; i++)
        if (!commit_whole(&pass, &log->sealed.at[i]))
            mw_stretch_sift(&log->sealed.at[i], commit_or_keep, &pass);
    mw_stretch_sift(&log->open, commit_or_keep, &pass);
    if (pass.exact) optimism->sifted_at = worker->stats.rolled_back;
    mw_log_sweep(log);
    if (pass.exact || mw_log_live(log) < optimism->sifted_live)
        optimism->sifted_live = mw_log_live(log);
    mw_queue *queue = worker->queue;
    if (queue->type->collect && !queue->failed) queue->type->collect(queue, &optimism->gvt);
    if (worker->lines.bytes > MW_OUTPUT_BATCH) mw_worker_publish(worker, &optimism->gvt);
}
