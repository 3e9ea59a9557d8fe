/* `shared`: a turn is one event, the earliest in the schedule queue (Gupta, 4.2 and 5.2.1). */
#include "schedule_queue.h"
#include "scheduler.h"

static void plan(mw_pool *pool, const mw_config *config, mw_turn *turn) {
    (void)config;
    mw_schedule_queue_take(pool, turn, 1);
}

static const mw_queue_option options[] = {MW_SCHEDULE_QUEUES_OPTION, {NULL, NULL, NULL}};

const mw_scheduler mw_shared_scheduler = {
    .name = "shared",
    .summary = "threads take one event at a time from a shared queue of LPs",
    .options = options,
    .plan = plan,
};
