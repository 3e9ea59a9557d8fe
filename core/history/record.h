/* What Time Warp keeps of one event in order to undo it. A record links to its LP's previous one,
 * and to entries for whatever else the event did. */
#ifndef MW_CORE_HISTORY_RECORD_H
#define MW_CORE_HISTORY_RECORD_H

#include "core/lp/lp.h"

typedef enum mw_entry_type {
    MW_SENT,
    MW_TIMER_SET,
    MW_TIMER_FIRED,
    MW_TIMER_CANCELLED,
    MW_TIMER_MISSED, /* a cancellation that came too late */
    MW_LEVEL_ADDED,
    MW_LEVEL_CHANGED,
    MW_MEASURED, /* to be tallied at commit */
    MW_TALLIED,  /* already, and to be taken out again by a rollback */
    MW_STREAM_USED,
    MW_WROTE,
    MW_LIMITED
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
        struct {
            uint64_t name;
            mw_random random; /* before the event */
        } stream;
        struct mw_line *line;
        struct mw_stop_limit *stop;
    };
} mw_entry;

enum {
    MW_UNDONE = 1,
    MW_SKIPPED = 2,     /* a cancelled timer: no handler ran */
    MW_HAS_EFFECTS = 4, /* committing has more to do than to forget it */
    MW_UNSAVED = 8,     /* the model has been asked for its state and has not given it */
    MW_FAILED_STEP = 16,
    MW_SAMPLED = 32 /* counted in its LP's load */
};

typedef struct mw_record {
    struct mw_record *older; /* the next live one in its segment of the log */
    mw_entry *newest;
    const void *checkpoint; /* the state before the event, if it was saved */
    uint32_t checkpoint_size;
    uint32_t flags;
    mw_lp_core core; /* the LP as it was before the event */
    mw_lp_tip tip;
    mw_event event; /* last, since an empty payload may be left out */
} mw_record;

/* Copies an event, without its payload if that is empty, and returns the bytes copied. */
static inline size_t mw_event_copy_used(mw_event *to, const mw_event *from) {
    memcpy(to, from, offsetof(mw_event, payload));
    if (!(from->size | from->flags)) return offsetof(mw_event, payload);
    to->payload = from->payload;
    return sizeof *to;
}

/* With pools another thread may undo a record. It sets the flag once it has no more use for it. */
static inline uint32_t mw_record_flags(const mw_record *record) {
    return __atomic_load_n(&record->flags, __ATOMIC_ACQUIRE);
}

#endif
