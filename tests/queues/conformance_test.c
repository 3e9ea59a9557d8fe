/* Every registered queue, in every setting, against a sorted list. An argument names one queue to
 * test, and a second multiplies the work. */
#include "workload.h"

/* Options that select other code, or make rare paths common. */
static const struct variant {
    const char *queue, *options[6];
} variants[] = {
    {"ladder", {"threshold=2", "rungs=64"}},
    {"ladder", {"threshold=1", "rungs=1"}},
    {"ladder", {"threshold=4", "split=false"}},
    {"ladder", {"threshold=6", "bottom=heap"}},
    {"ladder", {"threshold=6", "bottom=tree", "rungs=2"}},
    {"ladder", {"threshold=6", "bottom=list", "buckets=list"}},
    {"ladder", {"heads=true"}},
    {"ladder", {"heads=true", "threshold=3", "bottom=tree", "buckets=list"}},
    {"ladder", {"heads=true", "threshold=3", "removal=lazy"}},
    {"ladder-unsorted", {"removal=lazy"}},
    {"multi-list", {"search=forward"}},
    {"multi-list", {"search=nearer"}},
    {"loct", {"max_collisions=2", "eager=true", "fast_start=true", "skip_ties=true"}},
    {"2t-ladder", {"threshold=3", "sub_buckets=4"}},
    {"2t-ladder", {"threshold=1", "sub_buckets=1", "rungs=3"}},
    {"ladder-unsorted", {"threshold=3", "buckets=list"}},
    {"ladder-lockfree", {"threshold=2", "buckets=list"}},
    {"loct", {"arity=2", "depth=3", "blocks=3", "max_blocks=5", "max_collisions=2"}},
    {"loct", {"arity=64", "depth=1", "blocks=1", "bucket_width=1e-3", "tr=1"}},
};

typedef struct suite {
    size_t scale, runs, operations;
} suite;

static void describe(const char *name, const mw_queue_config *config) {
    printf("%s %s %s %s", name, config->optimistic ? "optimistic" : "sequential",
           config->input_queue ? config->input_queue : "", config->compare ? config->compare : "");
    for (size_t i = 0; i < config->option_count; i++) printf(" %s", config->options[i]);
    printf("\n");
    (void)fflush(stdout);
}

static void hold(suite *all, workload *work, size_t size, size_t steps) {
    for (size_t i = 0; i < steps; i++) workload_step(work, size);
    all->operations += steps;
    CHECK(!work->oracle->queue->failed);
    oracle_each(work->oracle);
}

static void drain(suite *all, workload *work) {
    all->operations += work->oracle->count;
    while (work->oracle->count) process(work);
    CHECK(!oracle_peek(work->oracle));
    oracle_minimum(work->oracle);
    oracle_each(work->oracle);
}

static void check_pattern(suite *all, const char *name, mw_queue_config config, pattern times) {
    static const uint32_t lp_counts[] = {1, 7, 60, 400};
    char error[256];
    workload work = {.pattern = times, .random = ++all->runs};
    config.lp_count = work.lp_count = lp_counts[all->runs % 4];
    mw_queue *queue = mw_queue_create(name, &config, error, sizeof error);
    if (!queue) puts(error);
    CHECK(queue && strcmp(queue->type->name, name) == 0);
    CHECK(config.optimistic || queue->type->order != MW_ORDER_LOOSE);
    work.oracle = oracle_create(queue);
    workload_rewind(&work);

    size_t size = all->runs % 11 ? 300 : 2500;
    while (work.oracle->count < size) send_event(&work);
    CHECK(queue->type->memory(queue) >= size * sizeof(mw_event));
    hold(all, &work, size, 2000 * all->scale);
    hold(all, &work, 4, 1200 * all->scale);
    drain(all, &work);
    workload_rewind(&work);
    hold(all, &work, 200, 1200 * all->scale);
    drain(all, &work);
    oracle_destroy(work.oracle);
}

static void check_config(suite *all, const mw_queue_type *type, mw_queue_config config) {
    for (int optimistic = type->order == MW_ORDER_LOOSE; optimistic < 2; optimistic++) {
        config.optimistic = optimistic;
        describe(type->name, &config);
        for (pattern times = 0; times < PATTERN_COUNT; times++)
            check_pattern(all, type->name, config, times);
    }
}

static void check_type(suite *all, const mw_queue_type *type) {
    static const char *const inputs[] = {"split", "unified"};
    static const char *const compares[] = {"strict", "relaxed", "simd"};
    for (size_t i = 0; i < (type->schedules_heads ? 6 : 1); i++) {
        mw_queue_config config = {.input_queue = inputs[i / 3], .compare = compares[i % 3]};
        bool nothing_to_relax = type->order == MW_ORDER_LOOSE && i % 3 == 1;
        if (!nothing_to_relax) check_config(all, type, config);
    }
    for (size_t i = 0; i < sizeof variants / sizeof *variants; i++) {
        if (strcmp(variants[i].queue, type->name) != 0) continue;
        mw_queue_config config = {.options = variants[i].options};
        while (config.options[config.option_count]) config.option_count++;
        check_config(all, type, config);
    }
}

int main(int argc, char **argv) {
    suite all = {.scale = argc > 2 ? strtoul(argv[2], NULL, 10) : 1};
    const mw_queue_type *type;
    for (size_t i = 0; (type = mw_queue_type_at(i)); i++)
        if (argc < 2 || strcmp(argv[1], type->name) == 0) check_type(&all, type);
    printf("%zu operations\n", all.operations);
    CHECK(all.operations > 0);
    return 0;
}
