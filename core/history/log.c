#include "log.h"

#include "core/lp/world.h"

/* A chunk with this much in blobs is closed early, so that `span` bounds their memory too. */
enum { MAX_CHUNK_BLOB_BYTES = 1 << 21 };

typedef struct mw_chunk {
    mw_blob *blobs;    /* freed with the chunk */
    size_t blob_bytes; /* of the blobs that its records brought */
    uint32_t serial;
} mw_chunk;

static mw_chunk *chunk_of(const mw_record *record) {
    return (mw_chunk *)((char *)record - (uintptr_t)record % MW_CHUNK_BYTES);
}

bool mw_log_extend(mw_log *log) {
    log->pool.block_size = MW_CHUNK_BYTES;
    if (!MW_RESERVE(log->chunks, log->chunks.count + 1)) return false;
    mw_chunk *chunk = mw_block_take(&log->pool);
    if (!chunk) return false;
    *chunk = (mw_chunk){.serial = ++log->serial};
    log->chunks.at[log->chunks.count++] = (mw_chunk_name){chunk, chunk->serial};
    log->cursor = (char *)(chunk + 1);
    log->end = (char *)chunk + MW_CHUNK_BYTES;
    if (mw_serial_before(log->floor, log->serial - log->span)) log->floor = log->serial - log->span;
    return true;
}

/* Without the memory to seal it, the segment only grows longer. */
void mw_log_seal(mw_log *log, uint32_t shortest) {
    mw_segment *open = &log->open;
    if (!open->count || (open->count < shortest && log->serial - log->opened < 2)) return;
    open->end = log->serial;
    open->first = (mw_key){0};
    open->last = open->latest->event.key;
    if (!MW_PUSH(log->sealed, *open)) return;
    log->sealed_records += open->count;
    *open = (mw_segment){.base = log->floor};
    log->opened = log->serial;
}

/* A record whose save failed ran no handler, and is undone without a checkpoint. */
static uint32_t base_of(const mw_record *record, uint32_t flags) {
    return record->checkpoint || flags & MW_UNSAVED ? chunk_of(record)->serial : record->tip.base;
}

void mw_segment_filter(mw_segment *segment, mw_record_filter *keeps, void *argument) {
    mw_segment kept = {.end = segment->end};
    mw_record **link = &kept.newest;
    for (mw_record *record = segment->newest; record; record = record->older) {
        if (!keeps(argument, record)) continue;
        *link = record;
        link = &record->older;
        const mw_key *key = &record->event.key;
        uint32_t flags = mw_record_flags(record), base = base_of(record, flags);
        if (!kept.count || mw_serial_before(base, kept.base)) kept.base = base;
        if (!kept.count || mw_key_less(key, &kept.first)) kept.first = *key;
        if (!kept.count++ || mw_key_less(&kept.latest->event.key, key)) kept.latest = record;
        if (flags & MW_HAS_EFFECTS) mw_segment_note_effects(&kept, key);
    }
    *link = NULL;
    if (kept.count) kept.last = kept.latest->event.key;
    *segment = kept;
}

/* By age, from 0 for the open one to the number of sealed ones. */
static const mw_segment *segment_of(const mw_log *log, size_t age) {
    return age ? &log->sealed.at[log->sealed.count - age] : &log->open;
}

void mw_log_visit(const mw_log *log, mw_record_visitor *visit, void *argument) {
    for (size_t age = 0; age <= log->sealed.count; age++)
        for (const mw_record *record = segment_of(log, age)->newest; record; record = record->older)
            if (!(mw_record_flags(record) & MW_UNDONE)) visit(argument, record);
}

mw_key mw_log_frontier(const mw_log *log) {
    mw_key frontier = log->open.count ? log->open.latest->event.key : mw_key_before_all();
    for (size_t i = 0; i < log->sealed.count; i++)
        if (mw_key_less(&frontier, &log->sealed.at[i].last)) frontier = log->sealed.at[i].last;
    return frontier;
}

const mw_record *mw_log_record(const mw_log *log, size_t age) {
    size_t newer = 0;
    for (; age >= segment_of(log, newer)->count; newer++) age -= segment_of(log, newer)->count;
    const mw_record *record = segment_of(log, newer)->newest;
    while (age--) record = record->older;
    return record;
}

void mw_log_count_blob(mw_log *log, const mw_record *record, const mw_blob *blob) {
    mw_chunk *chunk = chunk_of(record);
    chunk->blob_bytes += blob->size;
    log->blob_bytes += blob->size;
    if (chunk->blob_bytes > MAX_CHUNK_BLOB_BYTES && chunk->serial == log->serial)
        log->end = log->cursor;
}

void mw_log_adopt(const mw_record *record, mw_blob *blob) {
    mw_chunk *chunk = chunk_of(record);
    blob->next = chunk->blobs;
    chunk->blobs = blob;
}

bool mw_log_checkpoint(mw_log *log, mw_record *record, const void *bytes, size_t size) {
    if (size <= MW_MAX_LOGGED_STATE) {
        size_t padded = mw_state_stride(size);
        if (!mw_log_make_room(log, padded)) return false;
        void *copy = mw_log_claim(log, padded);
        if (size) memcpy(copy, bytes, size);
        record->checkpoint = copy;
    } else {
        mw_blob *blob = mw_blob_copy(bytes, size);
        if (!blob) return false;
        mw_log_adopt(record, blob);
        mw_log_count_blob(log, record, blob);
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
    log->blob_bytes -= chunk->blob_bytes;
    mw_block_give(&log->pool, chunk);
}

static void drop_empty_segments(mw_log *log) {
    size_t kept = 0;
    log->sealed_records = 0;
    for (size_t i = 0; i < log->sealed.count; i++) {
        log->sealed_records += log->sealed.at[i].count;
        if (log->sealed.at[i].count) log->sealed.at[kept++] = log->sealed.at[i];
    }
    log->sealed.count = kept;
}

void mw_log_sweep(mw_log *log) {
    drop_empty_segments(log);
    if (!log->open.count || mw_serial_before(log->floor, log->open.base))
        log->open.base = log->floor;
    if (log->swept == log->serial && mw_log_live(log)) return;
    log->swept = log->serial;
    uint32_t needed = log->open.base;
    const mw_segment *sealed = log->sealed.at;
    size_t unseen = log->sealed.count, kept = log->chunks.count;
    for (size_t i = log->chunks.count; i--;) {
        mw_chunk_name name = log->chunks.at[i];
        for (; unseen && !mw_serial_before(sealed[unseen - 1].end, name.serial); unseen--)
            if (mw_serial_before(sealed[unseen - 1].base, needed)) needed = sealed[unseen - 1].base;
        if (mw_serial_before(name.serial, needed))
            drop(log, name.chunk);
        else
            log->chunks.at[--kept] = name;
    }
    if (!kept) return;
    log->chunks.count -= kept;
    memmove(log->chunks.at, log->chunks.at + kept, log->chunks.count * sizeof(mw_chunk_name));
}

void mw_log_trim(mw_log *log) {
    log->span = 0;
    log->floor = log->serial;
    log->swept = log->serial - 1;
}

static void release_effects(void *unused, const mw_record *record) {
    mw_event_release(unused, &record->event);
    for (const mw_entry *entry = record->newest; entry; entry = entry->previous)
        if (entry->type == MW_WROTE) free(entry->line);
}

void mw_log_release(mw_log *log) {
    mw_log_visit(log, release_effects, NULL);
    for (size_t i = 0; i < log->chunks.count; i++) drop(log, log->chunks.at[i].chunk);
    mw_block_pool_release(&log->pool);
    free(log->chunks.at);
    free(log->sealed.at);
}
