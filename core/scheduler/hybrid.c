/* `hybrid`: a block's latest event closes a window of time, and each LP of the block runs a chain
 * inside it. Gupta proposes this in 8.2.1. */
#include "schedule_queue.h"
#include "scheduler.h"

enum { DEFAULT_BLOCK = 32, DEFAULT_CHAIN = 64 };

static void plan(mw_pool *pool, const mw_config *config, mw_turn *turn) {
    mw_schedule_queue_take(pool, turn, config->block_size ? config->block_size : DEFAULT_BLOCK);
    double latest = 0;
    for (size_t i = 0; i < turn->activations.count; i++)
        latest = fmax(latest, turn->activations.at[i].key.time);
    mw_key edge = mw_key_after_time(latest);
    mw_key_lower(&turn->edge, &edge);
    turn->chain = config->chain_size ? config->chain_size : DEFAULT_CHAIN;
}

static const mw_queue_option options[] = {
    MW_SCHEDULE_QUEUES_OPTION,
    {"block_size", "32", "most LPs in a turn"},
    {"chain_size", "64", "most events of each LP in a turn"},
    {NULL, NULL, NULL},
};

const mw_scheduler mw_hybrid_scheduler = {
    .name = "hybrid",
    .summary = "a block of LPs bounds a window of time, and each runs a chain inside it",
    .options = options,
    .plan = plan,
};
