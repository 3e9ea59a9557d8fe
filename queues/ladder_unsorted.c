/* `ladder-unsorted`: a ladder queue of the LPs' head events whose Bottom is neither sorted nor
 * split, and keeps track of its minimum for GVT (Gupta, 5.1.3). */
#include "parts/ladder_tiers.h"

extern const mw_queue_type MW_QUEUE_TYPE(ladder_unsorted);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    mw_options options = {&MW_QUEUE_TYPE(ladder_unsorted), config, error, error_size, false};
    mw_ladder_config shape = mw_ladder_read_options(&options);
    shape.rungs.style.kind = mw_ladder_read_buckets(&options);
    shape.bottom = MW_BOTTOM_UNSORTED;
    if (mw_setting_is(config->compare, "relaxed"))
        mw_options_refuse(&options, "queue 'ladder-unsorted' does not sort its schedule, so "
                                    "compare 'relaxed' would change nothing");
    return ladder_tiers_create(&options, shape);
}

static const mw_queue_option unsorted_options[] = {
    MW_RUNGS_OPTIONS,
    MW_BUCKETS_OPTION,
    MW_REMOVAL_OPTION,
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(ladder_unsorted) = {
    .name = "ladder-unsorted",
    .summary = "a ladder queue of LPs that never sorts its due bucket; Time Warp only",
    .options = unsorted_options,
    .order = MW_ORDER_LOOSE,
    .create = create,
    .minimum = tiers_minimum,
    TIERS_METHODS,
};
