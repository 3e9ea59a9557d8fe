#include "log.h"

/* A chunk with this much in blobs is closed early, so that `span` bounds their memory too. */
enum { MAX_CHUNK_WEIGHT = 1 << 21 };

static mw_chunk *chunk_of(const mw_record *record) {
    return (mw_chunk *)((char *)record - (uintptr_t)record % MW_CHUNK_BYTES);
}

bool mw_log_extend(mw_log *log) {
    log->pool.block_size = MW_CHUNK_BYTES;
    if (!MW_RESERVE(log->chunks, log->chunks.count + 1)) return false;
    mw_chunk *chunk = mw_block_take(&log->pool);
    if (!chunk) return false;
    *chunk = (mw_chunk){.serial = ++log->serial};
    log->chunks.at[log->chunks.count++] = chunk;
    log->cursor = (char *)(chunk + 1);
    log->end = (char *)chunk + MW_CHUNK_BYTES;
    if (mw_serial_before(log->floor, log->serial - log->span)) log->floor = log->serial - log->span;
    return true;
}

void mw_log_weigh(mw_log *log, const mw_record *record, const mw_blob *blob) {
    mw_chunk *chunk = chunk_of(record);
    chunk->weight += blob->size;
    log->weight += blob->size;
    if (chunk->weight > MAX_CHUNK_WEIGHT && chunk->serial == log->serial) log->end = log->cursor;
}

void mw_log_adopt(const mw_record *record, mw_blob *blob) {
    mw_chunk *chunk = chunk_of(record);
    blob->next = chunk->blobs;
    chunk->blobs = blob;
}

bool mw_log_checkpoint(mw_log *log, mw_record *record, const void *bytes, size_t size) {
    if (size <= MW_MAX_COPIED_STATE) {
        void *copy = mw_log_append(log, (size + 7) & ~(size_t)7);
        if (!copy) return false;
        if (size) memcpy(copy, bytes, size);
        record->checkpoint = copy;
        record->end = log->serial;
    } else {
        mw_blob *blob = mw_blob_copy(bytes, size);
        if (!blob) return false;
        mw_log_adopt(record, blob);
        mw_log_weigh(log, record, blob);
        record->checkpoint = blob->bytes;
    }
    record->checkpoint_size = (uint32_t)size;
    return true;
}

static void drop(mw_log *log, mw_chunk *chunk) {
    for (mw_blob *blob = chunk->blobs, *next; blob; blob = next) {
        next = blob->next;
        free(blob);
    }
    log->weight -= chunk->weight;
    mw_block_give(&log->pool, chunk);
}

void mw_log_sweep(mw_log *log) {
    if (log->swept == log->serial && log->live.count) return;
    log->swept = log->serial;
    uint32_t needed = log->floor;
    size_t unseen = log->live.count, kept = log->chunks.count;
    for (size_t i = log->chunks.count; i--;) {
        mw_chunk *chunk = log->chunks.at[i];
        for (; unseen && !mw_serial_before(log->live.at[unseen - 1]->end, chunk->serial); unseen--)
            if (mw_serial_before(log->live.at[unseen - 1]->base, needed))
                needed = log->live.at[unseen - 1]->base;
        if (mw_serial_before(chunk->serial, needed))
            drop(log, chunk);
        else
            log->chunks.at[--kept] = chunk;
    }
    if (!kept) return;
    log->chunks.count -= kept;
    memmove(log->chunks.at, log->chunks.at + kept, log->chunks.count * sizeof(mw_chunk *));
}

void mw_log_shed(mw_log *log) {
    log->span = 0;
    log->floor = log->serial;
    log->swept = log->serial - 1;
}

void mw_log_release(mw_log *log) {
    for (size_t i = 0; i < log->live.count; i++) {
        const mw_record *record = log->live.at[i];
        if (record->flags & MW_UNDONE) continue;
        mw_event_release(NULL, &record->event);
        for (const mw_entry *entry = record->newest; entry; entry = entry->previous)
            if (entry->type == MW_WROTE) free(entry->line);
    }
    for (size_t i = 0; i < log->chunks.count; i++) drop(log, log->chunks.at[i]);
    mw_block_pool_release(&log->pool);
    free(log->chunks.at);
    free(log->live.at);
}
