/* `2t-ladder`: a ladder queue whose buckets are divided by sender, so that cancelling scans one
 * sub-bucket of each, and whose sparse rungs are re-bucketed (Rao and Higiro, 4.6 and 4.7). */
#include "parts/event_ladder.h"

extern const mw_queue_type MW_QUEUE_TYPE(two_tier_ladder);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    mw_options options = {&MW_QUEUE_TYPE(two_tier_ladder), config, error, error_size, false};
    mw_ladder_config shape = mw_ladder_read_options(&options);
    mw_bucket_style *style = &shape.rungs.style;
    if (mw_options_is_auto(&options, "sub_buckets"))
        style->sub_buckets = config->optimistic ? 128 : 1;
    else
        style->sub_buckets = mw_options_power_of_two(&options, "sub_buckets", 1, 4096);
    style->kind = style->sub_buckets > 1 ? MW_BUCKET_SENDERS : MW_BUCKET_VECTOR;
    shape.splits = mw_options_flag(&options, "split");
    shape.rungs.rebucket = mw_options_flag(&options, "rebucket");
    return event_ladder_create(&options, shape);
}

static const mw_queue_option two_tier_options[] = {
    MW_RUNGS_OPTIONS,
    MW_SPLIT_OPTION,
    {"sub_buckets", "auto", "a power of two; auto is 1 sequentially and 128 under Time Warp"},
    {"rebucket", "true", "whether a sparse rung gets fewer, wider buckets"},
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(two_tier_ladder) = {
    .name = "2t-ladder",
    .summary = "a ladder queue with its buckets divided by sender, for cheaper cancellation",
    .options = two_tier_options,
    MW_PLAIN_METHODS,
};
