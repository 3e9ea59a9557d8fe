/* A worker's history: one record for each event processed, appended to a log of chunks.
 *
 * Appending to one log keeps the history in cache however many LPs there are. A record links to its
 * LP's previous one, and to entries for whatever else the event did. Records that are neither
 * committed nor undone are listed in `live`. Coasting forward needs the records back to a
 * checkpoint; an LP whose checkpoint is older than the chunk `floor` saves its state again, so an
 * idle LP never holds the log back. */
#ifndef MW_CORE_HISTORY_LOG_H
#define MW_CORE_HISTORY_LOG_H

#include "core/lp/lp.h"
#include "core/support/payload.h"
#include "queues/block_pool.h"

enum { MW_CHUNK_BYTES = 1 << 16 };

typedef enum mw_entry_type {
    MW_SENT,
    MW_TIMER_SET,
    MW_TIMER_FIRED,
    MW_TIMER_CANCELLED,
    MW_TIMER_MISSED, /* a cancellation that came too late */
    MW_LEVEL_ADDED,
    MW_LEVEL_CHANGED,
    MW_MEASURED,
    MW_WROTE,
    MW_HELD
} mw_entry_type;

typedef struct mw_entry {
    struct mw_entry *previous;
    mw_entry_type type;
    uint32_t subject; /* the target, the level's position, or the metric */
    union {
        mw_key key;
        mw_timer timer;
        struct {
            double value, since;
        } level;
        struct {
            double value, weight;
        } sample;
        struct mw_line *line;
        struct mw_hold *hold;
    };
} mw_entry;

enum {
    MW_UNDONE = 1,
    MW_SKIPPED = 2,     /* a cancelled timer: no handler ran */
    MW_HAS_EFFECTS = 4, /* committing has more to do than to forget it */
    MW_UNSAVED = 8,     /* the model has been asked for its state and has not given it */
    MW_FAILED_STEP = 16
};

typedef struct mw_record {
    mw_event event;
    mw_lp_core core; /* the LP as it was before the event */
    mw_lp_tip tip;
    mw_entry *newest;
    const void *checkpoint; /* the state before the event, if it was saved */
    uint32_t checkpoint_size;
    uint32_t flags;
    uint32_t base, end; /* the chunks that undoing this record may read */
} mw_record;

typedef struct mw_chunk {
    mw_blob *blobs; /* freed with the chunk */
    size_t weight;  /* of the blobs that its records brought */
    uint32_t serial;
} mw_chunk;

typedef struct mw_log {
    char *cursor, *end;
    uint32_t serial, floor; /* serials wrap: compare them with mw_serial_before */
    uint32_t span;          /* the chunks kept for coasting forward */
    uint32_t swept;
    MW_VECTOR(mw_record *) live;
    MW_VECTOR(mw_chunk *) chunks;
    size_t weight;
    mw_block_pool pool;
} mw_log;

/* With pools another thread may undo a record. It sets the flag once it has no more use for it. */
static inline bool mw_record_is_undone(const mw_record *record) {
    return __atomic_load_n(&record->flags, __ATOMIC_ACQUIRE) & MW_UNDONE;
}

static inline bool mw_serial_before(uint32_t a, uint32_t b) {
    return (int32_t)(a - b) < 0;
}

bool mw_log_extend(mw_log *log);
/* Accounts for a blob that the newest record holds. */
void mw_log_weigh(mw_log *log, const mw_record *record, const mw_blob *blob);
/* Keeps the blob for as long as the record. */
void mw_log_adopt(const mw_record *record, mw_blob *blob);
/* Copies a state into the newest record. */
bool mw_log_checkpoint(mw_log *log, mw_record *record, const void *bytes, size_t size);
/* Frees the chunks that neither a live record nor a future one can need. */
void mw_log_sweep(mw_log *log);
/* Gives up the chunks that are kept only so that LPs can go longer between checkpoints. */
void mw_log_shed(mw_log *log);
void mw_log_release(mw_log *log);

static inline bool mw_log_has_room(const mw_log *log, size_t size) {
    return (size_t)(log->end - log->cursor) >= size;
}

/* `size` is a small multiple of 8, and there is room for it. */
static inline void *mw_log_claim(mw_log *log, size_t size) {
    log->cursor += size;
    return log->cursor - size;
}

/* NULL if memory ran out. */
static inline void *mw_log_append(mw_log *log, size_t size) {
    return MW_LIKELY(mw_log_has_room(log, size)) || mw_log_extend(log) ? mw_log_claim(log, size)
                                                                       : NULL;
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
    record->end = log->serial;
    return entry;
}

static inline size_t mw_log_bytes(const mw_log *log) {
    return log->chunks.count * MW_CHUNK_BYTES + log->weight;
}

#endif
