/* Every queue that is built on a store runs out of memory at many different points. It must say
 * so, and still show each of its events once, since the engine has to free their payloads. */
#include "queues/parts/store.h"
#include "workload.h"

/* Leaves the store with no free block of any size, and no way to get one. */
static void exhaust(mw_store *store) {
    store->limit = 0;
    store->slab = store->slab_end;
    memset(store->recycled, 0, sizeof store->recycled);
}

static bool fails_cleanly(const char *name, mw_queue_config config, uint64_t seed) {
    workload work = {.pattern = (pattern)(seed % PATTERN_COUNT), .lp_count = 60, .random = seed};
    config.lp_count = work.lp_count;
    config.optimistic = true;
    mw_queue *queue = mw_queue_create(name, &config, NULL, 0);
    work.oracle = oracle_create(queue);
    workload_rewind(&work);
    for (size_t i = draw_below(&work, 200); i > 0; i--) send_event(&work);
    for (size_t i = seed % 2 ? draw_below(&work, 300) : 0; i > 0; i--) workload_step(&work, 200);
    exhaust((mw_store *)queue);
    mw_event event;
    while (seed % 4 < 2 && oracle_pop(work.oracle, &event) && !queue->failed) continue;
    for (size_t i = 0; i < 5000 && !queue->failed; i++) workload_step(&work, 5000);
    bool failed = queue->failed;
    oracle_each(work.oracle);
    oracle_destroy(work.oracle);
    return failed;
}

static void check_failures(const char *name, mw_queue_config config) {
    for (uint64_t seed = 0; seed < 72; seed++) CHECK(fails_cleanly(name, config, seed));
}

int main(void) {
    const mw_queue_type *type;
    for (size_t i = 0; (type = mw_queue_type_at(i)); i++) {
        if (type->destroy != mw_store_destroy) continue;
        check_failures(type->name, (mw_queue_config){0});
        if (!type->schedules_heads) continue;
        check_failures(type->name, (mw_queue_config){.input_queue = "unified"});
        if (type->order != MW_ORDER_LOOSE)
            check_failures(type->name, (mw_queue_config){.compare = "relaxed"});
    }
    static const char *const ladders[][3] = {{"threshold=3", "buckets=list", "bottom=list"},
                                             {"threshold=3", "buckets=vector", "bottom=tree"}};
    for (size_t i = 0; i < 2; i++)
        check_failures("ladder", (mw_queue_config){.options = ladders[i], .option_count = 3});
    check_failures("2t-ladder", (mw_queue_config){.options = ladders[0], .option_count = 1});
    return 0;
}
