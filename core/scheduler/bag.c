/* `bag`: a turn is the next event of those LPs of one community that lie in a window of time,
 * unsorted (Gupta, 5.2.4). */
#include "carousel.h"
#include "scheduler.h"

static const double default_fraction = 0.1;

static void plan(mw_pool *pool, const mw_config *config, mw_turn *turn) {
    double fraction = config->bag_fraction > 0 ? config->bag_fraction : default_fraction;
    mw_carousel_take(pool, turn, config->bag_window, config->bag_window > 0 ? 0 : fraction);
}

static const mw_queue_option options[] = {
    {"bag_window", "none", "a turn spans this much time from the bag's earliest event"},
    {"bag_fraction", "0.1", "or this share of the time between its earliest and latest"},
    {NULL, NULL, NULL},
};

const mw_scheduler mw_bag_scheduler = {
    .name = "bag",
    .summary = "threads take turns at communities of LPs on a carousel",
    .options = options,
    .has_bags = true,
    .plan = plan,
};
