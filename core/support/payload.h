/* What an event's `flags` mean, and payloads too large to travel inside it.
 * A blob belongs to whoever holds its event: a mailbox, a queue or the history. */
#ifndef MW_CORE_SUPPORT_PAYLOAD_H
#define MW_CORE_SUPPORT_PAYLOAD_H

#include "queues/event.h"

#include <stdlib.h>

enum {
    MW_HAS_BYTES = 1, /* the payload is bytes, zero-padded if inline, and not numbers */
    MW_HAS_BLOB = 2,
    MW_IS_TIMER = 4,
    MW_IS_ANTI = 8, /* an anti-message for the event with this key and target */
    /* With MW_IS_ANTI: for all that the sender sent the target from some send on. The key is the
     * least of theirs. The payload is an mw_range_payload, or a blob that lists the keys. */
    MW_IS_RANGE = 16,
    MW_IS_ROLLBACK = 32, /* no event: asks that the target be rolled back to this key */
    MW_ANY_FLAGS = 63
};

typedef struct mw_range_payload {
    double send_time; /* this and the sequence are those of the first send */
    uint32_t sequence, count;
} mw_range_payload;

typedef struct mw_blob {
    struct mw_blob *next;
    size_t size;
    uint64_t hash;
    unsigned char bytes[];
} mw_blob;

static inline mw_blob *mw_blob_copy(const void *bytes, size_t size) {
    mw_blob *blob = malloc(sizeof *blob + size);
    if (!blob) return NULL;
    blob->size = size;
    memcpy(blob->bytes, bytes, size);
    return blob;
}

/* A memcpy of at most 32 bytes, without the call. */
static inline void mw_copy_short(unsigned char *to, const unsigned char *from, size_t size) {
    if (size >= 16) {
        memcpy(to, from, 16);
        memcpy(to + size - 16, from + size - 16, 16);
    } else if (size >= 8) {
        memcpy(to, from, 8);
        memcpy(to + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        memcpy(to, from, 4);
        memcpy(to + size - 4, from + size - 4, 4);
    } else if (size) {
        to[0] = from[0];
        to[size / 2] = from[size / 2];
        to[size - 1] = from[size - 1];
    }
}

static inline mw_blob *mw_event_blob(const mw_event *event) {
    return event->flags & MW_HAS_BLOB ? event->payload.blob : NULL;
}

static inline size_t mw_event_blob_size(const mw_event *event) {
    const mw_blob *blob = mw_event_blob(event);
    return blob ? blob->size : 0;
}

/* Has the shape of an mw_event_visitor. */
static inline void mw_event_release(void *unused, const mw_event *event) {
    (void)unused;
    if (event->flags & MW_HAS_BLOB) free(event->payload.blob);
}

#endif
