/* A queue in two tiers: an input queue for each LP, under a schedule of their head events.
 *
 * This is a template. The file that includes it defines the three `schedule_` functions, and gets
 * the methods of a queue, with the hot ones compiled once for each way of comparing keys. */
#ifndef MW_QUEUES_PARTS_TIERS_H
#define MW_QUEUES_PARTS_TIERS_H

#include "directory.h"
#include "input.h"
#include "options.h"
#include "ties.h"

/* The start of the schedule's record of an LP. */
typedef struct mw_lp_tier {
    mw_head_index head_index; /* the schedule's to use */
    mw_head_index tie_index;
    mw_input input;
} mw_lp_tier;

/* The start of the queue. */
typedef struct mw_tiers {
    mw_store store;
    mw_directory lps;
    mw_input_kind input;
    mw_compare compare; /* of the schedule */
    mw_lp_tier *next;   /* the LP that `peek` offers, until the schedule changes */
    bool next_is_least;
    mw_key gvt;
    mw_ties ties;
} mw_tiers;

/* The LP's head event now has this key; NULL if it has none left. Called only on a change. */
static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key);
/* The LP to run next, of at least one. NULL if memory ran out. */
static inline mw_lp_tier *schedule_first(mw_order order);
/* Given `first`, the LP whose head has the least whole key. Or NULL, after a call of `tiers_gather`
 * for every LP with a head up to some time. */
static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first);

static inline mw_order tiers_order(mw_queue *queue) {
    mw_tiers *tiers = (mw_tiers *)queue;
    return (mw_order){&tiers->store, tiers->compare};
}

static inline const mw_event *tiers_head(const mw_tiers *tiers, const mw_lp_tier *lp) {
    return mw_input_head(tiers->input, &lp->input);
}

static inline void tiers_reschedule(mw_order order, mw_lp_tier *lp) {
    mw_tiers *tiers = (mw_tiers *)order.store;
    const mw_event *head = tiers_head(tiers, lp);
    schedule_set(order, lp, head ? &head->key : NULL);
    tiers->next = NULL;
    tiers->next_is_least = false;
}

static inline bool tiers_push(mw_order order, const mw_event *event) {
    mw_tiers *tiers = (mw_tiers *)order.store;
    mw_lp_tier *lp = mw_directory_get(order.store, &tiers->lps, event->target);
    if (!lp || !mw_input_push(mw_whole(order), tiers->input, &lp->input, &tiers->gvt, event))
        return false;
    tiers->store.queue.count++;
    if (!mw_key_equal(&tiers_head(tiers, lp)->key, &event->key)) return true;
    tiers_reschedule(order, lp);
    mw_ties_note(order, &tiers->ties, &lp->tie_index, &event->key);
    return true;
}

static inline const mw_event *tiers_peek(mw_order order) {
    mw_tiers *tiers = (mw_tiers *)order.store;
    if (!tiers->store.queue.count || tiers->store.queue.failed) return NULL;
    if (!tiers->next) tiers->next = schedule_first(order);
    return tiers->next ? tiers_head(tiers, tiers->next) : NULL;
}

static inline void tiers_pop(mw_order order) {
    mw_tiers *tiers = (mw_tiers *)order.store;
    mw_input_pop(mw_whole(order), tiers->input, &tiers->next->input);
    tiers->store.queue.count--;
    tiers_reschedule(order, tiers->next);
}

static inline void tiers_gather(mw_store *store, mw_lp_tier *lp, const mw_key *head) {
    mw_ties_gather(tiers_order(&store->queue), &((mw_tiers *)store)->ties, &lp->tie_index, head);
}

static inline mw_lp_tier *tiers_member(mw_head_index *member) {
    return (mw_lp_tier *)((char *)member - offsetof(mw_lp_tier, tie_index));
}

static const mw_key *tiers_member_head(mw_store *store, mw_head_index *member) {
    const mw_event *head = tiers_head((mw_tiers *)store, tiers_member(member));
    return head ? &head->key : NULL;
}

/* NULL if memory ran out. */
static mw_lp_tier *tiers_least(mw_order order) {
    mw_tiers *tiers = (mw_tiers *)order.store;
    mw_head_index *member = mw_ties_least(order, &tiers->ties, tiers_member_head);
    if (member) return tiers_member(member);
    mw_lp_tier *first = tiers->next ? tiers->next : schedule_first(order);
    mw_lp_tier *least = first ? schedule_least(order, first) : NULL;
    if (least || tiers->store.queue.failed) return least;
    return tiers_member(tiers->ties.heap.items[1].head_index);
}

static bool tiers_minimum(mw_queue *queue, mw_key *key) {
    mw_tiers *tiers = (mw_tiers *)queue;
    if (!queue->count || queue->failed) return false;
    if (!tiers->next_is_least) tiers->next = tiers_least(tiers_order(queue));
    if (!tiers->next) return false;
    tiers->next_is_least = true;
    *key = tiers_head(tiers, tiers->next)->key;
    return true;
}

/* Removes one event, or with a filter a range of them. */
static inline size_t tiers_remove(mw_queue *queue, uint32_t target, mw_range_filter *filter,
                                  const mw_key *key, mw_event *removed) {
    mw_tiers *tiers = (mw_tiers *)queue;
    mw_order order = tiers_order(queue);
    mw_lp_tier *lp = tiers->lps.records[target];
    const mw_event *head = lp ? tiers_head(tiers, lp) : NULL;
    if (!head) return 0;
    mw_key before = head->key;
    if (filter) mw_input_cancel_range(mw_whole(order), tiers->input, &lp->input, filter);
    size_t count =
        filter ? filter->count
               : mw_input_cancel(mw_whole(order), tiers->input, &lp->input, key, target, removed);
    queue->count -= count;
    head = tiers_head(tiers, lp);
    if (!head || !mw_key_equal(&head->key, &before)) tiers_reschedule(order, lp);
    return count;
}

static bool tiers_cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    return tiers_remove(queue, target, NULL, key, removed) > 0;
}

static size_t tiers_cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                                 void *argument) {
    return tiers_remove(queue, range->target, &(mw_range_filter){*range, removed, argument, 0},
                        NULL, NULL);
}

static void tiers_each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const mw_tiers *tiers = (const mw_tiers *)queue;
    for (size_t id = 0; id < tiers->lps.size; id++) {
        const mw_lp_tier *lp = tiers->lps.records[id];
        if (lp) mw_input_each(tiers->input, &lp->input, visit, argument);
    }
}

static void tiers_collect(mw_queue *queue, const mw_key *gvt) {
    ((mw_tiers *)queue)->gvt = *gvt;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): attributes cannot take them */
#define TIERS_INSTANCE(name, attributes, how)                                                      \
    static attributes bool name##_push(mw_queue *queue, const mw_event *event) {                   \
        return tiers_push((mw_order){(mw_store *)queue, how}, event);                              \
    }                                                                                              \
    static attributes const mw_event *name##_peek(mw_queue *queue) {                               \
        return tiers_peek((mw_order){(mw_store *)queue, how});                                     \
    }                                                                                              \
    static attributes void name##_pop(mw_queue *queue) {                                           \
        tiers_pop((mw_order){(mw_store *)queue, how});                                             \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
#define TIERS_HOT_METHODS(type, name)                                                              \
    ((type)->push = name##_push, (type)->peek = name##_peek, (type)->pop = name##_pop)

TIERS_INSTANCE(tiers_any, , tiers_order(queue).how)
#ifndef MW_COUNTING
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define TIERS_FLAT /* instrumented copies take minutes to compile */
#else
#define TIERS_FLAT __attribute__((flatten))
#endif
TIERS_INSTANCE(tiers_strict, TIERS_FLAT, MW_COMPARE_STRICT)
TIERS_INSTANCE(tiers_relaxed, TIERS_FLAT,
               tiers_order(queue).how == MW_COMPARE_TIME ? MW_COMPARE_TIME : MW_COMPARE_WAVE)
TIERS_INSTANCE(tiers_avx2, TIERS_FLAT MW_AVX2, MW_COMPARE_AVX2)
#endif

#define TIERS_METHODS                                                                              \
    .push = tiers_any_push, .peek = tiers_any_peek, .pop = tiers_any_pop, .cancel = tiers_cancel,  \
    .cancel_range = tiers_cancel_range, .each = tiers_each, .schedules_heads = true,               \
    MW_STORE_METHODS

typedef struct mw_tiers_layout {
    size_t queue_size, lp_size;
    mw_input_kind split; /* the input queue unless it is unified */
} mw_tiers_layout;

/* A zeroed queue with its tiers set up; NULL and a message for no memory. */
static inline void *tiers_create(const mw_queue_type *type, const mw_tiers_layout *layout,
                                 const mw_queue_config *config, char *error, size_t error_size) {
    mw_tiers *tiers = mw_store_create(type, layout->queue_size, error, error_size);
    if (!tiers) return NULL;
    mw_queue_type *variant = &tiers->store.variant;
    mw_directory_init(&tiers->store, &tiers->lps, config->lp_count, layout->lp_size);
    tiers->input = mw_setting_is(config->input_queue, "unified") ? MW_INPUT_UNIFIED : layout->split;
    if (tiers->input == MW_INPUT_UNIFIED && !variant->collect) variant->collect = tiers_collect;
    if (mw_setting_is(config->compare, "simd"))
        tiers->compare = mw_has_avx2() ? MW_COMPARE_AVX2 : MW_COMPARE_PACKED;
    if (mw_setting_is(config->compare, "relaxed")) {
        /* Without rollback, an effect of zero delay must still wait for its causes. */
        tiers->compare = config->optimistic ? MW_COMPARE_TIME : MW_COMPARE_WAVE;
        variant->order = config->optimistic ? MW_ORDER_LOOSE : MW_ORDER_WAVE;
    }
    if (variant->order != MW_ORDER_KEY) variant->minimum = tiers_minimum;
#ifndef MW_COUNTING
    if (tiers->compare == MW_COMPARE_STRICT)
        TIERS_HOT_METHODS(variant, tiers_strict);
    else if (tiers->compare == MW_COMPARE_AVX2)
        TIERS_HOT_METHODS(variant, tiers_avx2);
    else if (tiers->compare != MW_COMPARE_PACKED)
        TIERS_HOT_METHODS(variant, tiers_relaxed);
#endif
    return mw_store_finish(&tiers->store, error, error_size);
}

#endif
