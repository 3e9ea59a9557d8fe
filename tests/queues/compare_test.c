/* Every way of comparing keys, and the sorts built on them, against the oracle's order. */
#include "queues/parts/run.h"
#include "workload.h"

/* Values that differ in one half of a word, or in its sign bit. */
static mw_event edge_event(size_t index) {
    static const double times[] = {0, 0x1p-1074, 1, 0x1.0000080000000p0, 2, INFINITY};
    static const uint64_t origins[] = {0, 0x80000000, 0x100000000, MW_ZERO_DELAY + 1,
                                       MW_ZERO_DELAY + 2};
    static const uint32_t words[] = {0, 1, 0x80000000, UINT32_MAX};
    return (mw_event){.key = {times[index / 80], origins[index / 16 % 5], words[index / 4 % 4],
                              words[index % 4]}};
}

static void test_comparisons(void) {
    const size_t count = 480;
    for (size_t i = 0; i < count * count; i++) {
        mw_event a = edge_event(i / count), b = edge_event(i % count);
        bool less = i / count < i % count, earlier = a.key.time < b.key.time;
        bool shallower =
            a.key.time == b.key.time && b.key.origin > MW_ZERO_DELAY && a.key.origin < b.key.origin;
        CHECK(mw_before((mw_order){NULL, MW_COMPARE_STRICT}, &a.key, &b.key) == less);
        CHECK(mw_before((mw_order){NULL, MW_COMPARE_PACKED}, &a.key, &b.key) == less);
        CHECK(!mw_has_avx2() || mw_avx2_less(&a.key, &b.key) == less);
        CHECK(mw_before((mw_order){NULL, MW_COMPARE_TIME}, &a.key, &b.key) == earlier);
        CHECK(mw_before((mw_order){NULL, MW_COMPARE_WAVE}, &a.key, &b.key) ==
              (earlier || shallower));
    }
}

static int by_oracle(const void *a, const void *b) {
    return oracle_order(a, b);
}

/* With few levels the quicksort gives way to its heapsort. */
static void test_sorting(void) {
    workload work = {0};
    mw_event sorted[200], expected[200];
    for (size_t count = 0; count < 200; count++) {
        for (size_t i = 0; i < count; i++)
            sorted[i] = expected[i] = edge_event(draw_below(&work, count % 2 ? 480 : 5));
        qsort(expected, count, sizeof *expected, by_oracle);
        mw_introsort(mw_strict(NULL), sorted, count, (int)(count % 5));
        for (size_t i = 0; i < count; i++) CHECK(same_event(&sorted[i], &expected[i]));
    }
}

int main(void) {
    test_comparisons();
    test_sorting();
    return 0;
}
