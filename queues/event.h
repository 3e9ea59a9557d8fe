/* The event and the key that orders it. Plain values: any thread may copy them. */
#ifndef MW_QUEUES_EVENT_H
#define MW_QUEUES_EVENT_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* ffi: begin */
/* Keys compare field by field. Times are never negative (nor -0) or NaN, so their bits order as
 * integers; infinity is allowed. */
typedef struct mw_key {
    double time;
    /* The bits of the send time if that is before `time`, else MW_ZERO_DELAY plus the depth. */
    uint64_t origin;
    uint32_t sender;
    uint32_t sequence; /* rises with each send that the sender makes at one send time */
} mw_key;

/* One cache line. A queue reads `key` and `target` and carries the rest untouched. */
typedef struct mw_event {
    mw_key key;
    uint32_t target;
    uint16_t name;
    uint8_t size; /* bytes of the payload that are in use */
    uint8_t flags;
    union {
        double numbers[4];
        unsigned char bytes[32];
        void *blob;
    } payload;
} mw_event;

/* Every event that `sender` sent to `target` from the send (`send_time`, `sequence`) on. */
typedef struct mw_range {
    double send_time;
    uint32_t sender, sequence, target;
} mw_range;
/* ffi: end */

#define MW_ZERO_DELAY (UINT64_C(1) << 63)

static inline uint64_t mw_time_bits(double time) {
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    return bits;
}

/* The sender and the sequence as one word that orders as the pair does. */
static inline uint64_t mw_key_tail(const mw_key *key) {
    return (uint64_t)key->sender << 32 | key->sequence;
}

static inline bool mw_key_less(const mw_key *a, const mw_key *b) {
    if (a->time != b->time) return a->time < b->time;
    if (a->origin != b->origin) return a->origin < b->origin;
    return mw_key_tail(a) < mw_key_tail(b);
}

static inline bool mw_key_equal(const mw_key *a, const mw_key *b) {
    return a->time == b->time && a->origin == b->origin && mw_key_tail(a) == mw_key_tail(b);
}

static inline uint64_t mw_key_depth(const mw_key *key) {
    return key->origin & MW_ZERO_DELAY ? key->origin - MW_ZERO_DELAY : 0;
}

static inline double mw_key_send_time(const mw_key *key) {
    double time = key->time;
    if (!(key->origin & MW_ZERO_DELAY)) memcpy(&time, &key->origin, sizeof time);
    return time;
}

static inline bool mw_event_is(const mw_event *event, const mw_key *key, uint32_t target) {
    return mw_key_equal(&event->key, key) && event->target == target;
}

static inline bool mw_range_holds(const mw_range *range, const mw_event *event) {
    if (event->key.sender != range->sender || event->target != range->target) return false;
    double sent = mw_key_send_time(&event->key);
    if (sent != range->send_time) return sent > range->send_time;
    return event->key.sequence >= range->sequence;
}

#endif
