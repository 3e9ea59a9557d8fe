/* `block`: a turn is the next event of each of the earliest LPs (Gupta, 5.2.3). */
#include "schedule_queue.h"
#include "scheduler.h"

enum { DEFAULT_SIZE = 32 };

static void plan(mw_pool *pool, const mw_config *config, mw_turn *turn) {
    mw_schedule_queue_take(pool, turn, config->block_size ? config->block_size : DEFAULT_SIZE);
}

static const mw_queue_option options[] = {
    MW_SCHEDULE_QUEUES_OPTION,
    {"block_size", "32", "most LPs in a turn"},
    {NULL, NULL, NULL},
};

const mw_scheduler mw_block_scheduler = {
    .name = "block",
    .summary = "threads take the next events of several LPs at a time",
    .options = options,
    .plan = plan,
};
