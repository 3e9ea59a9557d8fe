/* What the registry lists, and how it words each refusal. */
#include "queues/queue.h"
#include "tests/check.h"

static void check_refused(const char *name, mw_queue_config config, const char *expected) {
    char error[512] = "";
    config.lp_count = 4;
    CHECK(!mw_queue_create(name, &config, error, sizeof error));
    if (!strstr(error, expected)) (void)fprintf(stderr, "got: %s\n", error);
    CHECK(strstr(error, expected));

    char cramped[8];
    CHECK(!mw_queue_create(name, &config, cramped, sizeof cramped));
    CHECK(strlen(cramped) == sizeof cramped - 1);
    CHECK(!mw_queue_create(name, &config, NULL, 0));
}

static void check_option_refused(const char *name, const char *option, const char *expected) {
    check_refused(name, (mw_queue_config){.options = &option, .option_count = 1}, expected);
}

/* Each option accepts the fallback that it lists, and refuses nonsense by name. */
static void check_listed_options(const mw_queue_type *type) {
    for (const mw_queue_option *option = type->options; option && option->name; option++) {
        char text[64];
        const char *given = text;
        mw_queue_config config = {4, true, .options = &given, .option_count = 1};
        (void)snprintf(text, sizeof text, "%s=%s", option->name, option->fallback);
        mw_queue *queue = mw_queue_create(type->name, &config, NULL, 0);
        CHECK(queue && *option->help);
        queue->type->destroy(queue);
        (void)snprintf(text, sizeof text, "%s=nonsense", option->name);
        check_refused(type->name, config, option->name);
    }
}

static void test_listing(void) {
    CHECK(strcmp(mw_queue_type_at(0)->name, "default") == 0);
    const mw_queue_type *type;
    for (size_t i = 0; (type = mw_queue_type_at(i)); i++) {
        CHECK(*type->summary);
        for (size_t j = 0; j < i; j++) CHECK(strcmp(type->name, mw_queue_type_at(j)->name) != 0);
        check_refused("ladde", (mw_queue_config){0}, type->name);
        check_listed_options(type);
    }
    CHECK(!mw_queue_type_at(SIZE_MAX));
    check_refused(NULL, (mw_queue_config){0}, "unknown queue ''; choose from default, heap");
}

static void test_options(void) {
    check_option_refused("default", "rungs=3", "has no option 'rungs'; it takes none");
    check_option_refused("default", "count_comparisons=true", "it takes none");
    check_option_refused("ladder", "rung=3", "its options are threshold, rungs, split");
    check_option_refused("ladder", "rungs", "must have the form key=value");
    check_option_refused("ladder", "rungs=", "an integer from 1 to 64, not ''");
    check_option_refused("ladder", "rungs=2.5", "an integer from 1 to 64, not '2.5'");
    check_option_refused("ladder", "rungs=65", "an integer from 1 to 64");
    check_option_refused("ladder", "threshold=-1", "an integer from 1");
    check_option_refused("ladder", "bottom=set", "choose from vector, list, heap, tree");
    check_option_refused("ladder", "removal=lazy", "heads=true");
    check_option_refused("heap", "count_comparisons=1", "choose from false, true");
    check_option_refused("2t-ladder", "sub_buckets=3", "a power of two from 1 to 4096");
    check_option_refused("loct", "bucket_width=0", "must be a number");
    check_option_refused("loct", "tr=nan", "a number from 0 to 1");
    check_option_refused("loct", "blocks=101", "more blocks (101) than max_blocks (100)");
    const char *twice[] = {"rungs=3", "rungs=4"}, *vast[] = {"arity=64", "depth=4"};
    check_refused("ladder", (mw_queue_config){.options = twice, .option_count = 2},
                  "two different");
    check_refused("loct", (mw_queue_config){.options = vast, .option_count = 2}, "at most 2^28");
}

static void test_settings(void) {
    check_refused("ladder-unsorted", (mw_queue_config){0}, "needs Time Warp");
    check_refused("ladder-unsorted", (mw_queue_config){.optimistic = true, .compare = "relaxed"},
                  "would change nothing");
    check_refused("heap", (mw_queue_config){.compare = "simd"}, "choose from 2t-heap, fib-heap");
    check_refused("default", (mw_queue_config){.input_queue = "unified"}, "one event per LP");
    check_refused("splay", (mw_queue_config){.compare = "fast"}, "strict, relaxed, simd");
    check_refused("splay", (mw_queue_config){.input_queue = ""}, "split, unified");
    const char *flat = "heads=false";
    check_refused("ladder",
                  (mw_queue_config){.compare = "simd", .options = &flat, .option_count = 1},
                  "heads=false");
}

int main(void) {
    test_listing();
    test_options();
    test_settings();
    return 0;
}
