/* What each scheduler does in a turn, seen in the order in which one thread runs events. */
#include "core/moonwarp.h"
#include "tests/check.h"

#include <string.h>

enum { LPS = 4, EACH = 3 };

/* LP 1 has events at times 1, 2 and 3; LP 2 at 1.5, 2.5 and 3.5; LPs 3 and 4 likewise from 2.25 and
 * from 2.75. */
static void body(mw_context *lp, void *order) {
    static const double first[LPS] = {1, 1.5, 2.25, 2.75};
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        for (int i = 0; step == MW_INIT && i < EACH; i++)
            mw_send(lp, lp->id, first[lp->id - 1] + i, 0, 0, 0, 0, 0, 0);
        if (step == MW_EVENT) ((char *)order)[strlen(order)] = (char)('0' + lp->id);
    }
}

static bool runs(mw_config config, const uint32_t *communities, const char *expected) {
    char error[256], order[LPS * EACH + 1] = "";
    config.timewarp = true;
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "tick") == MW_OK);
    CHECK(mw_sim_add_group(sim, &(mw_group){LPS, 0, false, &(uint32_t){0}, 1}) == MW_OK);
    CHECK(!communities || mw_sim_set_communities(sim, communities) == MW_OK);
    CHECK(mw_sim_run(sim, 100, body, order) == MW_OK);
    mw_sim_destroy(sim);
    if (strcmp(order, expected) != 0) (void)fprintf(stderr, "%s ran %s\n", config.scheduler, order);
    return strcmp(order, expected) == 0;
}

static bool refuses(mw_config config, const char *reason) {
    char error[256];
    return !mw_sim_create(&config, error, sizeof error) && strstr(error, reason);
}

int main(void) {
    const uint32_t pairs[LPS] = {7, 7, 9, 9};
    CHECK(runs((mw_config){.scheduler = "shared"}, NULL, "121324132434"));
    CHECK(runs((mw_config){.scheduler = "chain", .chain_size = 2}, NULL, "112233441234"));
    CHECK(runs((mw_config){.scheduler = "block", .block_size = 3}, NULL, "123124132434"));
    CHECK(runs((mw_config){.scheduler = "hybrid", .block_size = 3}, NULL, "112324132434"));
    CHECK(runs((mw_config){.scheduler = "bag", .bag_window = 0.1}, pairs, "132413241324"));
    CHECK(runs((mw_config){.scheduler = "bag", .bag_fraction = 1}, pairs, "123412341234"));

    CHECK(refuses((mw_config){.scheduler = "fair"}, "choose from owned, shared, chain"));
    CHECK(refuses((mw_config){.scheduler = "shared"}, "needs Time Warp"));
    CHECK(refuses((mw_config){.threads = 2, .chain_size = 2}, "it is for chain, hybrid"));
    mw_config bag = {.threads = 2, .scheduler = "bag"}, config = bag;
    config.bag_window = config.bag_fraction = 1;
    CHECK(refuses(config, "not both"));
    config = bag;
    config.queue = "heap";
    CHECK(refuses(config, "takes no queue"));
    config = (mw_config){.threads = 2, .scheduler = "shared", .schedule_queues = 3};
    CHECK(refuses(config, "cannot exceed threads"));
    return 0;
}
