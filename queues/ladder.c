/* `ladder`: the ladder queue, of all events (Rao and Higiro, 4.5) or of each LP's head event
 * (Gupta, 5.1.2). */
#include "parts/event_ladder.h"
#include "parts/ladder_tiers.h"

extern const mw_queue_type MW_QUEUE_TYPE(ladder);

static bool wants_heads(mw_options *options) {
    const mw_queue_config *config = options->config;
    bool needed = mw_setting_is(config->input_queue, "unified") ||
                  (config->compare && !mw_setting_is(config->compare, "strict"));
    if (mw_options_is_auto(options, "heads")) return needed;
    bool heads = mw_options_flag(options, "heads");
    if (needed && !heads)
        mw_options_refuse(options, "queue 'ladder' with heads=false has no queue for each LP, so "
                                   "input_queue must be 'split' and compare 'strict'");
    return heads;
}

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const char *const bottoms[] = {"vector", "list", "heap", "tree", NULL};
    mw_options options = {&MW_QUEUE_TYPE(ladder), config, error, error_size, false};
    mw_ladder_config shape = mw_ladder_read_options(&options);
    shape.splits = mw_options_flag(&options, "split");
    shape.rungs.style.kind = mw_ladder_read_buckets(&options);
    shape.bottom = (mw_bottom_kind)mw_options_choice(&options, "bottom", bottoms);
    if (!wants_heads(&options)) {
        if (ladder_removes_lazily(&options))
            mw_options_refuse(&options, "queue 'ladder' needs heads=true for removal=lazy");
        return event_ladder_create(&options, shape);
    }
    const mw_queue_type of_heads = {options.type->name, options.type->summary,
                                    options.type->options, .create = create, TIERS_METHODS};
    options.type = &of_heads;
    return ladder_tiers_create(&options, shape);
}

static const mw_queue_option ladder_options[] = {
    MW_RUNGS_OPTIONS,
    MW_SPLIT_OPTION,
    MW_BUCKETS_OPTION,
    {"bottom", "vector", "vector, list, heap or tree"},
    {"heads", "auto",
     "hold only each LP's next event; auto is true if input_queue or compare needs it"},
    MW_REMOVAL_OPTION,
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(ladder) = {
    .name = "ladder",
    .summary = "rungs of unsorted time buckets, each sorted only when it is due",
    .options = ladder_options,
    .schedules_heads = true,
    MW_PLAIN_METHODS,
};
