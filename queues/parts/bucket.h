/* An unsorted bucket of a ladder queue: an array, a linked list, or arrays by sender. */
#ifndef MW_QUEUES_PARTS_BUCKET_H
#define MW_QUEUES_PARTS_BUCKET_H

#include "list.h"

typedef enum mw_bucket_kind { MW_BUCKET_VECTOR, MW_BUCKET_LIST, MW_BUCKET_SENDERS } mw_bucket_kind;

/* What all the buckets of a ladder have in common. */
typedef struct mw_bucket_style {
    mw_store *store;
    mw_bucket_kind kind;
    uint32_t sub_buckets; /* a power of two, for MW_BUCKET_SENDERS */
} mw_bucket_style;

/* All zero when new. `events.count` is the size of the bucket, whatever its kind. */
typedef union mw_bucket {
    mw_events events;
    mw_list list;
    mw_events *by_sender;
} mw_bucket;

/* The one array that may hold the sender's events; not for lists. */
static inline mw_events *mw_bucket_array(const mw_bucket_style *style, mw_bucket *bucket,
                                         uint32_t sender) {
    if (style->kind == MW_BUCKET_VECTOR) return &bucket->events;
    return &bucket->by_sender[sender & (style->sub_buckets - 1)];
}

static inline void mw_bucket_link(mw_bucket *bucket, mw_node *node) {
    mw_list_link(&bucket->list, NULL, node);
    bucket->events.count++;
}

static inline bool mw_bucket_add(const mw_bucket_style *style, mw_bucket *bucket,
                                 const mw_event *event) {
    mw_store *store = style->store;
    if (style->kind == MW_BUCKET_VECTOR) return mw_events_append(store, &bucket->events, event);
    if (style->kind == MW_BUCKET_LIST) {
        mw_node *node = mw_node_create(store, event);
        if (node) mw_bucket_link(bucket, node);
        return node != NULL;
    }
    if (!bucket->by_sender)
        bucket->by_sender = mw_store_take_zeroed(store, style->sub_buckets * sizeof(mw_events));
    if (!bucket->by_sender ||
        !mw_events_append(store, mw_bucket_array(style, bucket, event->key.sender), event))
        return false;
    bucket->events.count++;
    return true;
}

/* Gives back the memory of a bucket that is empty. */
static inline void mw_bucket_release(const mw_bucket_style *style, mw_bucket *bucket) {
    if (style->kind == MW_BUCKET_VECTOR) mw_events_release(style->store, &bucket->events);
    if (style->kind != MW_BUCKET_SENDERS || !bucket->by_sender) return;
    for (uint32_t i = 0; i < style->sub_buckets; i++)
        if (bucket->by_sender[i].items) mw_events_release(style->store, &bucket->by_sender[i]);
    mw_store_give(style->store, bucket->by_sender, style->sub_buckets * sizeof(mw_events));
    bucket->by_sender = NULL;
}

static inline bool mw_bucket_cancel(const mw_bucket_style *style, mw_bucket *bucket,
                                    const mw_key *key, uint32_t target, mw_event *removed) {
    if (!bucket->events.count) return false;
    if (style->kind == MW_BUCKET_LIST) {
        if (!mw_list_cancel(style->store, &bucket->list, key, target, removed)) return false;
    } else {
        /* Anti-messages chase recent sends, so the search starts at the end. */
        mw_events *array = mw_bucket_array(style, bucket, key->sender);
        uint32_t index = array->count;
        while (index && !mw_event_is(&array->items[index - 1], key, target)) index--;
        if (!index) return false;
        *removed = array->items[index - 1];
        array->items[index - 1] = array->items[--array->count];
    }
    if (style->kind != MW_BUCKET_VECTOR) bucket->events.count--;
    if (!bucket->events.count) mw_bucket_release(style, bucket);
    return true;
}

/* Returns the number of events removed. */
static inline uint32_t mw_bucket_cancel_range(const mw_bucket_style *style, mw_bucket *bucket,
                                              mw_range_filter *filter) {
    if (!bucket->events.count) return 0;
    size_t before = filter->count;
    if (style->kind == MW_BUCKET_LIST)
        mw_list_cancel_range(style->store, &bucket->list, filter);
    else
        mw_events_cancel_range(mw_bucket_array(style, bucket, filter->range.sender), 0, filter);
    uint32_t removed = (uint32_t)(filter->count - before);
    if (style->kind != MW_BUCKET_VECTOR) bucket->events.count -= removed;
    if (!bucket->events.count) mw_bucket_release(style, bucket);
    return removed;
}

static inline void mw_bucket_each(const mw_bucket_style *style, const mw_bucket *bucket,
                                  mw_event_visitor *visit, void *argument) {
    if (!bucket->events.count) return;
    if (style->kind == MW_BUCKET_VECTOR) mw_events_each(&bucket->events, 0, visit, argument);
    if (style->kind == MW_BUCKET_LIST) mw_list_each(&bucket->list, visit, argument);
    if (style->kind != MW_BUCKET_SENDERS) return;
    for (uint32_t i = 0; i < style->sub_buckets; i++)
        mw_events_each(&bucket->by_sender[i], 0, visit, argument);
}

#endif
