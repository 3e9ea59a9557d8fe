/* What defines each structure. Every definition must hold for its own queue and for no other, so
 * that no queue could stand in for another. The expected counts come from the textbook formulas. */
#include "queues/queue.h"
#include "tests/check.h"

enum { LOG = 9, N = 1 << LOG, PAIRS = N * (N - 1) / 2 };
/* The depths of a complete binary tree of N nodes, added up: each new least key climbs one. */
enum { CLIMBS = (LOG - 2) * N + LOG + 2 };

typedef enum order { ASCENDING, DESCENDING, SHUFFLED } order;

/* By default the events have distinct times, one sender, and an LP each. */
typedef enum shape {
    PLAIN = 0,
    TIED = 1,
    ONE_LP = 2,
    OWN_SENDERS = 4,
    FOUR_SENDERS = 8,
    BEHIND_HEADS = 16 /* each LP already has an earlier event */
} shape;

/* Of pushing N events and then popping them. */
typedef struct outcome {
    uint64_t fill, first_pop, drain; /* comparisons; `drain` includes `first_pop` */
    uint32_t sender_runs;            /* runs of one sender in the order of storage */
    uint32_t last_sender;
    bool sorted;
} outcome;

static uint32_t rank_of(order how, uint32_t i) {
    if (how != SHUFFLED) return how == ASCENDING ? i : N - 1 - i;
    for (int round = 0; round < 3; round++) {
        i = (i * 181 + 77) % N;
        i ^= i >> 4;
    }
    return i;
}

static void count_runs(void *argument, const mw_event *event) {
    outcome *seen = argument;
    seen->sender_runs += event->key.sender != seen->last_sender;
    seen->last_sender = event->key.sender;
}

static void fill(mw_queue *queue, order how, unsigned shapes, double start) {
    for (uint32_t i = 0; i < N; i++) {
        uint32_t rank = rank_of(how, i);
        uint32_t sender = shapes & OWN_SENDERS ? i : shapes & FOUR_SENDERS ? i % 4 : 0;
        mw_event event = {{start + (shapes & TIED ? 0 : rank), 0, 1 + sender, rank},
                          .target = shapes & ONE_LP ? 1 : 1 + i};
        CHECK(queue->type->push(queue, &event));
    }
}

static outcome run(const char *name, order how, unsigned shapes) {
    const char *option = "count_comparisons=true";
    mw_queue_config config = {N, .optimistic = true, .options = &option, .option_count = 1};
    mw_queue *queue = mw_queue_create(name, &config, NULL, 0);
    CHECK(queue);
    if (shapes & BEHIND_HEADS) fill(queue, ASCENDING, PLAIN, 0);
    queue->comparisons = 0;
    fill(queue, how, shapes, N);
    outcome seen = {.fill = queue->comparisons, .sorted = true};
    queue->type->each(queue, count_runs, &seen);
    queue->comparisons = 0;
    for (uint32_t i = 0; i < N; i++) {
        uint32_t rank = queue->type->peek(queue)->key.sequence;
        queue->type->pop(queue);
        seen.sorted &= rank == i;
        if (i == 0) seen.first_pop = queue->comparisons;
    }
    seen.drain = queue->comparisons;
    queue->type->destroy(queue);
    return seen;
}

static uint64_t fill_cost(const char *name, order how, unsigned shapes) {
    return run(name, how, shapes).fill;
}

static bool has_heap_of_lps(const char *name) {
    return fill_cost(name, ASCENDING, PLAIN) == N - 1 &&
           fill_cost(name, DESCENDING, PLAIN) == CLIMBS;
}

/* Events behind their LP's head meet that LP's events, and no others. */
static bool has_two_tiers(const char *name) {
    return fill_cost(name, DESCENDING, BEHIND_HEADS) == N &&
           fill_cost(name, DESCENDING, BEHIND_HEADS | ONE_LP) > CLIMBS / 2;
}

static bool is_heap(const char *name) {
    return has_heap_of_lps(name) && !has_two_tiers(name);
}

static bool is_two_tier_heap(const char *name) {
    return has_heap_of_lps(name) && has_two_tiers(name) &&
           fill_cost(name, DESCENDING, TIED | ONE_LP) >= CLIMBS;
}

/* A simultaneous event only has to find its bucket. */
static bool is_three_tier_heap(const char *name) {
    return has_heap_of_lps(name) && fill_cost(name, DESCENDING, TIED | ONE_LP) == N - 1;
}

/* Any insertion takes one comparison, and the first removal links all the roots. */
static bool is_fibonacci_heap(const char *name) {
    outcome seen = run(name, SHUFFLED, PLAIN);
    return seen.fill == N - 1 && seen.first_pop >= N - 2 && seen.drain < (uint64_t)2 * N * LOG;
}

/* Few comparisons, all made on the way in. Simultaneous events share one sorted list. */
static bool is_calendar(const char *name) {
    outcome seen = run(name, SHUFFLED, PLAIN);
    return seen.fill + seen.drain < (uint64_t)4 * N && fill_cost(name, SHUFFLED, TIED) > PAIRS / 4;
}

/* Nothing is compared until it is due, and then a bucket is sorted. */
static bool sorts_when_due(const char *name) {
    outcome tied = run(name, SHUFFLED, TIED);
    return tied.fill == 0 && tied.sorted && tied.drain < (uint64_t)2 * N * LOG &&
           run(name, SHUFFLED, PLAIN).drain < (uint64_t)N * LOG / 2;
}

static bool is_ladder(const char *name) {
    return sorts_when_due(name) && run(name, SHUFFLED, FOUR_SENDERS).sender_runs == N;
}

static bool is_two_tier_ladder(const char *name) {
    return sorts_when_due(name) && run(name, SHUFFLED, FOUR_SENDERS).sender_runs == 4;
}

/* One pass finds the minimum of a bucket, whose LPs leave unsorted, but each one's events are in
 * order. */
static bool is_unsorted_ladder(const char *name) {
    outcome tied = run(name, SHUFFLED, TIED);
    return tied.fill + tied.drain == N - 1 && !tied.sorted &&
           run(name, SHUFFLED, TIED | ONE_LP).sorted;
}

/* Not even one LP's events are sorted. */
static bool is_lockfree_ladder(const char *name) {
    return !run(name, SHUFFLED, TIED | ONE_LP).sorted;
}

/* The depth is logarithmic, even for sorted input, and removal compares nothing. */
static bool is_multiset(const char *name) {
    for (order how = ASCENDING; how <= SHUFFLED; how++) {
        outcome seen = run(name, how, PLAIN);
        if (seen.fill < CLIMBS || seen.fill > (uint64_t)2 * N * LOG || seen.drain) return false;
    }
    return true;
}

/* The latest key is at the root, so sorted input takes one comparison a key. */
static bool is_splay(const char *name) {
    outcome seen = run(name, SHUFFLED, PLAIN);
    return fill_cost(name, ASCENDING, PLAIN) == N - 1 &&
           fill_cost(name, DESCENDING, PLAIN) == N - 1 && seen.fill > CLIMBS && !seen.drain;
}

static bool is_linear(const char *name) {
    return run(name, SHUFFLED, PLAIN).drain == PAIRS;
}

/* Only the LPs of one bucket are scanned. */
static bool is_loct(const char *name) {
    outcome seen = run(name, SHUFFLED, PLAIN);
    return seen.fill + seen.drain == 0 && run(name, SHUFFLED, TIED).drain == PAIRS;
}

/* Both lists are searched back from the end, the main one only from the neighbour in the other. */
static bool is_multi_list(const char *name) {
    return fill_cost(name, ASCENDING, PLAIN) == N - 1 &&
           fill_cost(name, DESCENDING, OWN_SENDERS) == PAIRS &&
           fill_cost(name, ASCENDING, ONE_LP) == (uint64_t)2 * (N - 1) &&
           fill_cost(name, DESCENDING, ONE_LP) == PAIRS;
}

/* A sender's rising times are appended, whatever their targets, and the senders form a heap. */
static bool is_append(const char *name) {
    outcome seen = run(name, ASCENDING, PLAIN);
    return seen.fill == N - 1 && seen.drain == 0 &&
           fill_cost(name, DESCENDING, OWN_SENDERS) == CLIMBS;
}

static const struct definition {
    const char *name;
    bool (*holds)(const char *name);
} definitions[] = {
    {"heap", is_heap},
    {"2t-heap", is_two_tier_heap},
    {"3t-heap", is_three_tier_heap},
    {"fib-heap", is_fibonacci_heap},
    {"calendar", is_calendar},
    {"ladder", is_ladder},
    {"2t-ladder", is_two_tier_ladder},
    {"ladder-unsorted", is_unsorted_ladder},
    {"ladder-lockfree", is_lockfree_ladder},
    {"multiset", is_multiset},
    {"splay", is_splay},
    {"linear", is_linear},
    {"loct", is_loct},
    {"multi-list", is_multi_list},
    {"append", is_append},
};

int main(void) {
    enum { COUNT = sizeof definitions / sizeof *definitions };
    int wrong = 0;
    for (size_t i = 0; i < COUNT; i++) {
        for (size_t j = 0; j < COUNT; j++) {
            if (definitions[i].holds(definitions[j].name) == (i == j)) continue;
            (void)fprintf(stderr, "%s %s the definition of %s\n", definitions[j].name,
                          i == j ? "fails" : "meets", definitions[i].name);
            wrong++;
        }
    }
    CHECK(wrong == 0);
    return 0;
}
