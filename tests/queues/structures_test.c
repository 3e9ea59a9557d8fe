/* What sets each structure apart, as it shows in the order of events, in memory and in counts of
 * comparisons. The conformance suite would pass a queue that had none of these properties. */
#include "workload.h"

typedef struct holder {
    mw_queue *queue;
    workload work;
} holder;

static holder counted(const char *name, mw_queue_config config, const char *option) {
    const char *options[] = {"count_comparisons=true", option};
    config.options = options;
    config.option_count = option ? 2 : 1;
    holder self = {mw_queue_create(name, &config, NULL, 0), {.lp_count = config.lp_count}};
    CHECK(self.queue);
    return self;
}

static void put(holder *self, double time, uint32_t sender, uint32_t target) {
    mw_event event = {{time, 0, sender, ++self->work.sequence}, .target = target};
    CHECK(self->queue->type->push(self->queue, &event));
}

static mw_event take(holder *self) {
    const mw_event *next = self->queue->type->peek(self->queue);
    CHECK(next);
    mw_event event = *next;
    self->queue->type->pop(self->queue);
    return event;
}

static size_t finish(holder *self) {
    size_t memory = self->queue->type->memory(self->queue);
    self->queue->type->destroy(self->queue);
    return memory;
}

static void put_later(holder *self, double now) {
    uint32_t lps = self->work.lp_count;
    put(self, now + draw_exponential(&self->work), 1 + draw_below(&self->work, lps),
        1 + draw_below(&self->work, lps));
}

/* Comparisons for each of `steps` holds. */
static double hold(holder *self, size_t size, size_t steps) {
    while (self->queue->count < size) put_later(self, 0);
    uint64_t before = self->queue->comparisons;
    for (size_t i = 1; i <= steps; i++) {
        mw_event event = take(self);
        put_later(self, event.key.time);
        if (i % 256 == 0 && self->queue->type->collect)
            self->queue->type->collect(self->queue, &event.key);
    }
    return (double)(self->queue->comparisons - before) / (double)steps;
}

static double steady_cost(const char *name, uint32_t size, const char *option) {
    holder self = counted(name, (mw_queue_config){.lp_count = size / 4}, option);
    hold(&self, size, 20000);
    double cost = hold(&self, size, 20000);
    finish(&self);
    return cost;
}

static void test_costs(void) {
    double heap = steady_cost("heap", 1 << 14, NULL);
    CHECK(heap > 13 && heap < 18);
    CHECK(steady_cost("multiset", 1 << 14, NULL) < 30);
    CHECK(steady_cost("splay", 1 << 14, NULL) < 40);
    CHECK(steady_cost("fib-heap", 1 << 14, NULL) < 40);
    CHECK(steady_cost("linear", 400, NULL) > 80);
    CHECK(steady_cost("calendar", 1 << 16, NULL) < 6);
    CHECK(steady_cost("ladder", 1 << 16, NULL) < 8);
    CHECK(steady_cost("2t-ladder", 1 << 16, NULL) < 8);
    /* R1 narrows buckets that start far too wide; R2 widens a window far too short. */
    CHECK(steady_cost("loct", 1 << 14, NULL) < 60);
    CHECK(steady_cost("loct", 1 << 14, "max_collisions=4") < 12);
    CHECK(steady_cost("loct", 1 << 10, "bucket_width=1e-9") < 50);
    CHECK(steady_cost("loct", 1 << 10, "tr=0") > steady_cost("loct", 1 << 10, NULL));
}

/* 1,024 LPs in the first bucket of a `loct`, whose width is 1, with heads `step` apart. */
static holder crowded_loct(const char *option, double step) {
    holder self = counted("loct", (mw_queue_config){.lp_count = 1024}, option);
    for (uint32_t i = 0; i < 1024; i++) put(&self, i * step, 1, 1 + i);
    return self;
}

/* The length of the first bucket, which is found by scanning it and is left as it was. */
static uint64_t scan_bucket(holder *self) {
    uint64_t before = self->queue->comparisons;
    mw_event event = take(self);
    uint64_t length = self->queue->comparisons - before + 1;
    CHECK(self->queue->type->push(self->queue, &event));
    return length;
}

static uint64_t bucket_after(const char *option, int scans, int gvts) {
    holder self = crowded_loct(option, 1.0 / 1024);
    for (int i = 0; i < scans; i++) {
        scan_bucket(&self);
        if (i < gvts) self.queue->type->collect(self.queue, &(mw_key){0});
    }
    uint64_t length = scan_bucket(&self);
    finish(&self);
    return length;
}

/* Whether R1, on seeing only equal times, narrows the bucket enough to part 0 from 0.95. */
static bool narrows_on_ties(const char *option) {
    holder self = crowded_loct(option, 0);
    scan_bucket(&self);
    self.queue->type->collect(self.queue, &(mw_key){0});
    mw_event moved = take(&self);
    put(&self, 0.95, 1, moved.target);
    bool parted = scan_bucket(&self) == 1023;
    finish(&self);
    return parted;
}

static void test_loct_rules(void) {
    CHECK(bucket_after(NULL, 100, 0) == 1024); /* only at GVT */
    CHECK(bucket_after(NULL, 1, 1) == 922);    /* at every GVT, by a factor of 1 - tr */
    CHECK(bucket_after(NULL, 2, 2) == 830);
    CHECK(narrows_on_ties(NULL));

    CHECK(bucket_after("eager=true", 100, 0) < 400);
    CHECK(bucket_after("eager=true", 1, 1) == 1024);
    CHECK(bucket_after("fast_start=true", 1, 1) == 50);
    CHECK(!narrows_on_ties("skip_ties=true"));
}

static uint64_t multi_list_cost(const char *option, double time) {
    holder self = counted("multi-list", (mw_queue_config){.lp_count = 101}, option);
    for (uint32_t i = 1; i <= 100; i++) put(&self, i, 1, i);
    self.queue->comparisons = 0;
    put(&self, time, 1, 101);
    uint64_t cost = self.queue->comparisons;
    finish(&self);
    return cost;
}

/* Choosing the end is a comparison too. */
static void test_multi_list_searches(void) {
    CHECK(multi_list_cost(NULL, 10.5) == 91 && multi_list_cost(NULL, 90.5) == 11);
    CHECK(multi_list_cost("search=forward", 10.5) == 11);
    CHECK(multi_list_cost("search=nearer", 10.5) == 12);
    CHECK(multi_list_cost("search=nearer", 90.5) == 12);
}

static void test_ordinary_queues_do_not_count(void) {
    holder self = {mw_queue_create("heap", &(mw_queue_config){.lp_count = 4}, NULL, 0),
                   {.lp_count = 4}};
    CHECK(self.queue && hold(&self, 100, 100) == 0);
    finish(&self);
}

static void test_three_tier_heap_yields_batches(void) {
    holder self = counted("3t-heap", (mw_queue_config){.lp_count = 10}, NULL);
    for (uint32_t i = 0; i < 50; i++) put(&self, 1, 0, 1 + i % 10);
    for (uint32_t batch = 0; batch < 10; batch++) {
        uint32_t target = take(&self).target;
        put(&self, 2, 0, 1 + batch);
        for (int i = 0; i < 4; i++) CHECK(take(&self).target == target);
    }
    finish(&self);
}

static void test_unsorted_bottom(void) {
    holder self = counted("ladder-unsorted", (mw_queue_config){10, .optimistic = true}, NULL);
    put(&self, 1000, 0, 10);
    for (uint32_t lp = 1; lp <= 9; lp++) put(&self, lp * 4 % 9, 0, lp);
    mw_key least;
    CHECK(self.queue->type->minimum(self.queue, &least) && least.time == 0);
    CHECK(self.queue->comparisons == 8); /* one pass, to track the minimum */
    int inversions = 0;
    for (mw_event last = take(&self); self.queue->count;) {
        mw_event next = take(&self);
        inversions += next.key.time < last.key.time;
        last = next;
    }
    CHECK(inversions > 0);
    finish(&self);
}

static void test_append_appends(void) {
    holder self = counted("append", (mw_queue_config){.lp_count = 9}, NULL);
    for (uint32_t i = 0; i < 1000; i++) put(&self, i, 1, 1 + i % 9);
    CHECK(self.queue->comparisons == 999);
    finish(&self);
}

/* Undoing reuses what was kept, at a few comparisons an event; `collect` lets it go. */
static void check_keeps_processed_events(const char *name, const char *input_queue) {
    enum { COUNT = 4096 };
    static mw_event log[COUNT];
    holder self = counted(name, (mw_queue_config){1, .input_queue = input_queue}, NULL);
    for (uint32_t i = 0; i < COUNT; i++) put(&self, i, 1, 1);
    for (uint32_t i = 0; i < COUNT; i++) log[i] = take(&self);
    uint64_t before = self.queue->comparisons;
    size_t memory = self.queue->type->memory(self.queue);
    for (uint32_t i = COUNT; i-- > 0;) CHECK(self.queue->type->push(self.queue, &log[i]));
    CHECK(self.queue->comparisons - before <= (uint64_t)2 * COUNT);
    CHECK(self.queue->type->memory(self.queue) == memory);
    for (uint32_t i = COUNT; i < 40 * COUNT; i++) {
        mw_event event = take(&self);
        self.queue->type->collect(self.queue, &event.key);
        put(&self, i, 1, 1);
    }
    CHECK(finish(&self) < 3 * memory);
}

static size_t memory_of_sparse_rung(const char *option) {
    holder self = counted("2t-ladder", (mw_queue_config){.lp_count = 1}, option);
    for (uint32_t i = 0; i < 100000; i++) put(&self, i < 20 ? 86400.0 * i : 0.125, 1, 1);
    while (self.queue->count > 10) take(&self);
    return finish(&self);
}

/* A sparse rung that is left with only infinity must not take times that belong below it. */
static void test_rebucketing_infinity(void) {
    holder self = counted("2t-ladder", (mw_queue_config){.lp_count = 1}, NULL);
    for (uint32_t i = 0; i < 200; i++) put(&self, i < 50 ? INFINITY : (double)i, 1, 1);
    put(&self, 1e6, 1, 1);
    CHECK(take(&self).key.time == 50);
    mw_event removed;
    CHECK(self.queue->type->cancel(self.queue, &(mw_key){1e6, 0, 1, 201}, 1, &removed));
    while (self.queue->count > 180) take(&self);
    put(&self, 100.5, 1, 1);
    for (double last = 0; self.queue->count;) {
        double time = take(&self).key.time;
        CHECK(time >= last);
        last = time;
    }
    finish(&self);
}

/* Of 1,000 LPs, one has a timer that keeps becoming its head again. */
static size_t memory_of_returning_head(const char *option, uint32_t returns) {
    holder self = counted("ladder-unsorted", (mw_queue_config){1000, .optimistic = true}, option);
    for (uint32_t lp = 1; lp <= 3; lp++) put(&self, 1e9 * lp, 1, lp);
    for (uint32_t i = 0; i < returns; i++) {
        put(&self, i, 1, 3);
        mw_key least;
        CHECK(self.queue->type->minimum(self.queue, &least) && take(&self).key.time == i);
    }
    CHECK(self.queue->count == 3);
    return finish(&self);
}

/* Lazy removal leaves an entry each time, though not without end. The paper's search leaves none.
 */
static void test_removal_of_heads(void) {
    size_t searched = memory_of_returning_head(NULL, 3000);
    CHECK(searched == memory_of_returning_head(NULL, 10));
    CHECK(memory_of_returning_head("removal=lazy", 3000) > searched + 3000 * sizeof(mw_event));
    CHECK(memory_of_returning_head("removal=lazy", 100000) < 2000000);
}

static void test_idle_lps_are_cheap(void) {
    const mw_queue_type *type;
    for (size_t i = 0; (type = mw_queue_type_at(i)); i++) {
        mw_queue_config config = {.lp_count = 1000000, .optimistic = true};
        holder self = {mw_queue_create(type->name, &config, NULL, 0), {0}};
        CHECK(self.queue);
        put(&self, 1, 1000000, 1000000);
        CHECK(take(&self).target == 1000000);
        CHECK(finish(&self) < 17000000);
    }
}

int main(void) {
    test_costs();
    test_loct_rules();
    test_multi_list_searches();
    test_ordinary_queues_do_not_count();
    test_three_tier_heap_yields_batches();
    test_unsorted_bottom();
    test_append_appends();
    check_keeps_processed_events("append", NULL);
    check_keeps_processed_events("multiset", "unified");
    CHECK(memory_of_sparse_rung("rebucket=true") + 1000000 <
          memory_of_sparse_rung("rebucket=false"));
    test_rebucketing_infinity();
    test_removal_of_heads();
    test_idle_lps_are_cheap();
    return 0;
}
