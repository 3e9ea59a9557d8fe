/* The list of queues, and the checks that every configuration passes before a queue sees it. */
#include "parts/options.h"

/* One line for each structure, by the name that its file gives to MW_QUEUE_TYPE. */
#define STRUCTURES(X)                                                                              \
    X(heap)                                                                                        \
    X(two_tier_heap)                                                                               \
    X(fibonacci_heap)                                                                              \
    X(three_tier_heap)                                                                             \
    X(calendar)                                                                                    \
    X(ladder)                                                                                      \
    X(two_tier_ladder)                                                                             \
    X(ladder_unsorted)                                                                             \
    X(ladder_lockfree)                                                                             \
    X(multiset)                                                                                    \
    X(splay)                                                                                       \
    X(linear)                                                                                      \
    X(loct)                                                                                        \
    X(multi_list)                                                                                  \
    X(append)

#define DECLARE(name) extern const mw_queue_type mw_##name##_queue, mw_##name##_counting_queue;
STRUCTURES(DECLARE)
extern const mw_queue_type mw_default_queue;

typedef struct entry {
    const mw_queue_type *type, *counting;
} entry;

#define ENTRY(name) {&mw_##name##_queue, &mw_##name##_counting_queue},
static const entry entries[] = {{&mw_default_queue, NULL}, STRUCTURES(ENTRY)};
enum { ENTRY_COUNT = sizeof entries / sizeof *entries };

static const char count_option[] = "count_comparisons";

const mw_queue_type *mw_queue_type_at(size_t index) {
    return index < ENTRY_COUNT ? entries[index].type : NULL;
}

/* The name of the queue's `index`th option; NULL past the last. */
static const char *option_name(const entry *queue, size_t index) {
    size_t own = 0;
    while (queue->type->options && queue->type->options[own].name) own++;
    if (index < own) return queue->type->options[index].name;
    return index == own && queue->counting ? count_option : NULL;
}

static void check_option(mw_options *options, const entry *queue, const char *option) {
    size_t length = strcspn(option, "=");
    if (!option[length]) {
        mw_options_refuse(options, "queue option '%s' must have the form key=value", option);
        return;
    }
    const char *name;
    for (size_t i = 0; (name = option_name(queue, i)); i++) {
        if (strlen(name) != length || strncmp(name, option, length) != 0) continue;
        if (strcmp(mw_options_given(options->config, name), option + length + 1) != 0)
            mw_options_refuse(options, "queue option '%s' is given two different values", name);
        return;
    }
    if (mw_options_refuse(options, "queue '%s' has no option '%.*s'; %s", queue->type->name,
                          (int)length, option,
                          option_name(queue, 0) ? "its options are" : "it takes none"))
        for (size_t i = 0; (name = option_name(queue, i)); i++) mw_options_list(options, i, name);
}

/* Every queue has the first of `values`; the others need a queue that schedules head events. */
static void check_setting(mw_options *options, const char *name, const char *value,
                          const char *const *values) {
    if (!value || mw_setting_is(value, values[0])) return;
    size_t index = 1;
    while (values[index] && !mw_setting_is(value, values[index])) index++;
    if (!values[index]) {
        if (mw_options_refuse(options, "%s cannot be '%s'; choose from", name, value))
            for (size_t i = 0; values[i]; i++) mw_options_list(options, i, values[i]);
        return;
    }
    if (options->type->schedules_heads) return;
    if (!mw_options_refuse(options,
                           "%s '%s' needs a queue that schedules one event per LP, which '%s' "
                           "does not; choose from",
                           name, value, options->type->name))
        return;
    for (size_t i = 0, listed = 0; i < ENTRY_COUNT; i++)
        if (entries[i].type->schedules_heads)
            mw_options_list(options, listed++, entries[i].type->name);
}

mw_queue *mw_queue_create(const char *name, const mw_queue_config *config, char *error,
                          size_t error_size) {
    static const char *const inputs[] = {"split", "unified", NULL};
    static const char *const compares[] = {"strict", "relaxed", "simd", NULL};
    mw_options options = {.config = config, .error = error, .error_size = error_size};
    const entry *queue = entries;
    while (queue < entries + ENTRY_COUNT && !mw_setting_is(name, queue->type->name)) queue++;
    if (queue == entries + ENTRY_COUNT) {
        mw_options_refuse(&options, "unknown queue '%s'; choose from", name ? name : "");
        for (size_t i = 0; i < ENTRY_COUNT; i++)
            mw_options_list(&options, i, entries[i].type->name);
        return NULL;
    }

    options.type = queue->type;
    for (size_t i = 0; i < config->option_count; i++)
        check_option(&options, queue, config->options[i]);
    check_setting(&options, "input_queue", config->input_queue, inputs);
    check_setting(&options, "compare", config->compare, compares);
    if (queue->type->order == MW_ORDER_LOOSE && !config->optimistic)
        mw_options_refuse(&options, "queue '%s' gives events out of order, so it needs Time Warp",
                          name);
    bool counts = mw_options_given(config, count_option) && mw_options_flag(&options, count_option);
    if (options.failed) return NULL;
    return (counts ? queue->counting : queue->type)->create(config, error, error_size);
}
