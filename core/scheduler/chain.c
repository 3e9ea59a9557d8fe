/* `chain`: a turn is several events of the earliest LP (Gupta, 5.2.2). */
#include "schedule_queue.h"
#include "scheduler.h"

enum { DEFAULT_SIZE = 4 };

static void plan(mw_pool *pool, const mw_config *config, mw_turn *turn) {
    mw_schedule_queue_take(pool, turn, 1);
    turn->chain = config->chain_size ? config->chain_size : DEFAULT_SIZE;
}

static const mw_queue_option options[] = {
    MW_SCHEDULE_QUEUES_OPTION,
    {"chain_size", "4", "most events of an LP in a turn"},
    {NULL, NULL, NULL},
};

const mw_scheduler mw_chain_scheduler = {
    .name = "chain",
    .summary = "threads take several events of one LP at a time",
    .options = options,
    .plan = plan,
};
