/* A worker's history: one record for each event processed, appended to a log of chunks.
 *
 * Appending to one log keeps the history in cache however many LPs there are. A record is live
 * until a commit drops it. The live records are listed in segments, each with a summary, so that a
 * commit can drop or keep most of them without reading them again. Coasting forward needs the
 * records back to a checkpoint; an LP whose checkpoint is older than the chunk `floor` saves its
 * state again, so an idle LP never holds the log back. Only its worker touches a log, though under
 * a pool another thread may undo a record in it. */
#ifndef MW_CORE_HISTORY_LOG_H
#define MW_CORE_HISTORY_LOG_H

#include "core/support/keys.h"
#include "core/support/payload.h"
#include "queues/block_pool.h"
#include "record.h"

enum { MW_CHUNK_BYTES = 1 << 16 };
/* A larger checkpoint goes in a blob. */
enum { MW_MAX_LOGGED_STATE = MW_CHUNK_BYTES / 8 };

/* Live records that were made one after another. Zeroed is empty. Some may have been undone, and
 * may still count in the summary. */
typedef struct mw_segment {
    mw_record *newest;
    const mw_record *latest; /* the one with the greatest key */
    uint32_t count;
    uint32_t base, end; /* the chunks that undoing its records may read */
    bool has_effects;
    mw_key first_effect; /* the least key of a record with effects */
    mw_key first;        /* no key is less; zero until it is filtered */
    mw_key last;         /* of `latest`; like `first` and `end`, out of date in the open segment */
} mw_segment;

/* So that a sweep need not read the chunks' own first bytes, which all share one cache set. */
typedef struct mw_chunk_name {
    struct mw_chunk *chunk;
    uint32_t serial;
} mw_chunk_name;

typedef struct mw_log {
    char *cursor, *end;
    uint32_t serial, floor; /* serials wrap: compare them with mw_serial_before */
    mw_segment open;        /* its base is never after `floor`, on which any new record may rely */
    uint32_t span;          /* the chunks kept for coasting forward */
    uint32_t swept, opened; /* the serial at the last sweep, and when the open segment began */
    MW_VECTOR(mw_segment) sealed; /* oldest first */
    size_t sealed_records;
    MW_VECTOR(mw_chunk_name) chunks;
    size_t blob_bytes;
    mw_block_pool pool;
} mw_log;

static inline bool mw_serial_before(uint32_t a, uint32_t b) {
    return (int32_t)(a - b) < 0;
}

/* Says of each record, newest first, whether it stays live. */
typedef bool mw_record_filter(void *argument, mw_record *record);
typedef void mw_record_visitor(void *argument, const mw_record *record);

bool mw_log_extend(mw_log *log);
/* Between two events: begins another segment, if the open one has `shortest` records. So does one
 * that has lasted for chunks, since a segment keeps all the chunks from its base to its end. */
void mw_log_seal(mw_log *log, uint32_t shortest);
/* Drops the records that the filter refuses, and summarises the rest anew. A sweep must follow. */
void mw_segment_filter(mw_segment *segment, mw_record_filter *keeps, void *argument);
/* Visits the live records that are not undone, newest first. */
void mw_log_visit(const mw_log *log, mw_record_visitor *visit, void *argument);
/* The greatest key of a live record, of which there is one. */
mw_key mw_log_frontier(const mw_log *log);
/* The live record that has `age` newer ones. */
const mw_record *mw_log_record(const mw_log *log, size_t age);
/* Accounts for a blob that the newest record holds. */
void mw_log_count_blob(mw_log *log, const mw_record *record, const mw_blob *blob);
/* Keeps the blob for as long as the record. */
void mw_log_adopt(const mw_record *record, mw_blob *blob);
/* Copies a state into the newest record. */
bool mw_log_checkpoint(mw_log *log, mw_record *record, const void *bytes, size_t size);
/* Frees the empty segments, and the chunks that neither a live record nor a future one can need.
 */
void mw_log_sweep(mw_log *log);
/* Gives up the chunks that are kept only so that LPs can go longer between checkpoints. */
void mw_log_trim(mw_log *log);
void mw_log_release(mw_log *log);

static inline size_t mw_log_live(const mw_log *log) {
    return log->sealed_records + log->open.count;
}

/* The cursor may pass `end`, when a chunk is closed early while a record is being made. */
static inline bool mw_log_has_room(const mw_log *log, size_t size) {
    return log->end - log->cursor >= (ptrdiff_t)size;
}

/* False if memory ran out. `size` is small. */
static inline bool mw_log_make_room(mw_log *log, size_t size) {
    return MW_LIKELY(mw_log_has_room(log, size)) || mw_log_extend(log);
}

/* `size` is a multiple of 8, and there is room for it. */
static inline void *mw_log_claim(mw_log *log, size_t size) {
    log->cursor += size;
    return log->cursor - size;
}

/* A live record that holds only the event so far. There is room for a whole one. */
static inline mw_record *mw_log_open_record(mw_log *log, const mw_event *event) {
    mw_record *record = (mw_record *)log->cursor;
    mw_segment *open = &log->open;
    if (!open->count || mw_key_less(&open->latest->event.key, &event->key)) open->latest = record;
    open->count++;
    record->older = open->newest;
    open->newest = record;
    record->newest = NULL;
    log->cursor += offsetof(mw_record, event) + mw_event_copy_used(&record->event, event);
    return record;
}

static inline void mw_segment_note_effects(mw_segment *segment, const mw_key *key) {
    if (!segment->has_effects || mw_key_less(key, &segment->first_effect))
        segment->first_effect = *key;
    segment->has_effects = true;
}

/* `record` is the newest. */
static inline void mw_log_note_effects(mw_log *log, mw_record *record) {
    record->flags |= MW_HAS_EFFECTS;
    mw_segment_note_effects(&log->open, &record->event.key);
}

/* A checkpoint for the newest record, of flat state padded to whole words, for which there is room.
 */
static inline void mw_log_copy_state(mw_log *log, mw_record *record, const void *state,
                                     size_t size) {
    const char *from = state;
    char *to = log->cursor;
    record->checkpoint = to;
    record->checkpoint_size = (uint32_t)size;
    for (const char *end = from + size; from < end; from += 8, to += 8) {
        memcpy(to, from, 8);
        __asm__("" : "+r"(to)); /* or the loop becomes a call to memcpy */
    }
    log->cursor = to;
}

/* `record` is the newest, and there is room. */
static inline mw_entry *mw_log_note(mw_log *log, mw_record *record, mw_entry_type type,
                                    uint32_t subject) {
    mw_entry *entry = mw_log_claim(log, sizeof *entry);
    entry->previous = record->newest;
    entry->type = type;
    entry->subject = subject;
    record->newest = entry;
    return entry;
}

static inline size_t mw_log_bytes(const mw_log *log) {
    return log->chunks.count * MW_CHUNK_BYTES + log->blob_bytes;
}

#endif
