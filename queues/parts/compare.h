/* The one place where queues order keys, and so where comparisons are counted.
 *
 * The build compiles each structure a second time with MW_COUNTING defined. Only that copy counts,
 * so code that compares keys lives in the structure's own file or in a header. */
#ifndef MW_QUEUES_PARTS_COMPARE_H
#define MW_QUEUES_PARTS_COMPARE_H

#include "store.h"

#ifdef MW_COUNTING
#define MW_QUEUE_TYPE(name) mw_##name##_counting_queue
#else
#define MW_QUEUE_TYPE(name) mw_##name##_queue
#endif

typedef enum mw_compare {
    MW_COMPARE_STRICT, /* the whole key, field by field */
    MW_COMPARE_WAVE,   /* time and depth */
    MW_COMPARE_TIME,   /* time alone */
    MW_COMPARE_PACKED, /* the whole key, all fields at once, on any processor */
    MW_COMPARE_AVX2    /* the same in one vector */
} mw_compare;

/* Passed by value, so that a constant `how` folds away. */
typedef struct mw_order {
    mw_store *store;
    mw_compare how;
} mw_order;

static inline mw_order mw_strict(mw_store *store) {
    return (mw_order){store, MW_COMPARE_STRICT};
}

/* The order of whole keys that goes with `order`. */
static inline mw_order mw_whole(mw_order order) {
    return order.how < MW_COMPARE_PACKED ? mw_strict(order.store) : order;
}

/* Each field gives a bit to two masks, the weightiest field the highest; the larger mask wins. */
static inline bool mw_packed_less(const mw_key *a, const mw_key *b) {
    uint64_t a_time = mw_time_bits(a->time), b_time = mw_time_bits(b->time);
    uint64_t a_tail = mw_key_tail(a), b_tail = mw_key_tail(b);
    int below = (a_time < b_time) * 4 + (a->origin < b->origin) * 2 + (a_tail < b_tail);
    int above = (a_time > b_time) * 4 + (a->origin > b->origin) * 2 + (a_tail > b_tail);
    return below > above;
}

#ifdef __x86_64__
#define MW_AVX2 __attribute__((target("avx2")))

/* The compiler's vector types: <immintrin.h> would double the time that these files take to build.
 */
typedef long long mw_lanes __attribute__((vector_size(32)));
typedef double mw_sign_lanes __attribute__((vector_size(32)));

/* The fields, the weightiest in the highest lane, biased so that they order as signed numbers. */
MW_AVX2 static inline mw_lanes mw_avx2_lanes(const mw_key *key) {
    typedef int words __attribute__((vector_size(32)));
    mw_lanes loaded = __builtin_ia32_maskloadq256((const void *)key, (mw_lanes){-1, -1, -1, 0});
    words packed = __builtin_ia32_permvarsi256((words)loaded, (words){5, 4, 2, 3, 0, 1, 6, 7});
    return (mw_lanes)packed ^ INT64_MIN;
}

MW_AVX2 static inline bool mw_avx2_less(const mw_key *a, const mw_key *b) {
    mw_lanes left = mw_avx2_lanes(a), right = mw_avx2_lanes(b);
    return __builtin_ia32_movmskpd256((mw_sign_lanes)(left < right)) >
           __builtin_ia32_movmskpd256((mw_sign_lanes)(left > right));
}

static inline bool mw_has_avx2(void) {
    return __builtin_cpu_supports("avx2");
}
#else
#define MW_AVX2
#define mw_avx2_less mw_packed_less

static inline bool mw_has_avx2(void) {
    return false;
}
#endif

static inline void mw_count_comparison(mw_store *store) {
#ifdef MW_COUNTING
    store->queue.comparisons++;
#else
    (void)store;
#endif
}

static inline bool mw_before(mw_order order, const mw_key *a, const mw_key *b) {
    mw_count_comparison(order.store);
    if (order.how >= MW_COMPARE_PACKED)
        return order.how == MW_COMPARE_AVX2 ? mw_avx2_less(a, b) : mw_packed_less(a, b);
    uint64_t a_time = mw_time_bits(a->time), b_time = mw_time_bits(b->time);
    if (__builtin_expect(a_time != b_time, 1)) return a_time < b_time;
    if (order.how == MW_COMPARE_STRICT)
        return a->origin != b->origin ? a->origin < b->origin : mw_key_tail(a) < mw_key_tail(b);
    return order.how == MW_COMPARE_WAVE && mw_key_depth(a) < mw_key_depth(b);
}

#endif
