/* Commit and fossil collection. */
#include "rollback.h"

/* A prime, so that the sample does not fall in step with a model's own cycle. */
enum { SAMPLE_EVERY = 31 };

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

/* With pools two threads may count at once, and one count may be lost. */
static void count_sample(uint32_t *count) { /* NOLINT(readability-non-const-parameter): stored to */
    __atomic_store_n(count, __atomic_load_n(count, __ATOMIC_RELAXED) + 1, __ATOMIC_RELAXED);
}

void mw_commit(mw_worker *worker) {
    mw_log *log = &worker->log;
    const mw_key gvt = worker->optimism.gvt, next = mw_worker_minimum(worker);
    size_t kept = 0;
    int64_t ahead = 0;
    double last_time = worker->last_time;
    for (size_t i = 0; i < log->live.count; i++) {
        mw_record *record = log->live.at[i];
        if (mw_record_is_undone(record)) continue;
        const mw_key *key = &record->event.key;
        if (!mw_key_less(key, &gvt)) {
            log->live.at[kept++] = record;
            ahead += mw_key_less(key, &next);
            continue;
        }
        if (MW_UNLIKELY(++worker->optimism.unsampled == SAMPLE_EVERY)) {
            worker->optimism.unsampled = 0;
            count_sample(&worker->sim->load[record->event.target - 1]);
        }
        if (record->flags & MW_HAS_EFFECTS) commit_effects(worker, record);
        if (!(record->flags & MW_SKIPPED) && key->time > last_time) last_time = key->time;
    }
    log->live.count = kept;
    worker->optimism.committed = gvt;
    worker->optimism.committed_at = worker->stats.processed;
    worker->last_time = last_time;
    worker->optimism.ahead = ahead;
    mw_log_sweep(log);
    mw_queue *queue = worker->queue;
    if (queue->type->collect && !queue->failed) queue->type->collect(queue, &gvt);
    if (worker->lines.bytes > MW_OUTPUT_BATCH) mw_worker_publish(worker, &gvt);
}
