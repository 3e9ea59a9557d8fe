/* A worker that is over its memory limit takes back its speculation, but nothing that an earlier
 * run phase has committed, even before the first GVT round of its own phase. */
#include "core/moonwarp.h"
#include "core/scheduler/registry.h"
#include "tests/check.h"

#include <unistd.h>

enum { TICK, LOAD, LIMIT = 1 << 20, END_TIME = 4 };

/* One LP ticks at each whole time. The tick at 2 sends more than the limit allows. */
static void body(mw_context *lp, void *argument) {
    static const char load[2 * LIMIT];
    (void)argument;
    int32_t ticks = mw_metric(lp, "ticks", MW_OBSERVE);
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step == MW_FINISH || (step == MW_EVENT && lp->event == LOAD)) continue;
        CHECK(mw_send(lp, 1, 1, TICK, 0, 0, 0, 0, 0) == MW_OK);
        if (step == MW_EVENT) CHECK(mw_measure(lp, ticks, lp->now) == MW_OK);
        if (lp->now == 2) CHECK(mw_send_bytes(lp, 1, 0.5, LOAD, load, sizeof load) == MW_OK);
    }
}

static void test_the_last_instant_of_a_phase_stays_done(const char *scheduler) {
    char error[128];
    const mw_config config = {.timewarp = true, .scheduler = scheduler, .memory_limit = LIMIT};
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "tick") == MW_OK && mw_sim_add_event(sim, "load") == MW_OK);
    CHECK(mw_sim_add_group(sim, &(mw_group){1, 8, false, (uint32_t[]){TICK, LOAD}, 2}) == MW_OK);
    CHECK(mw_sim_run(sim, 1, body, NULL) == MW_OK);
    CHECK(mw_sim_run(sim, END_TIME, body, NULL) == MW_OK);
    mw_result result;
    mw_summary ticks;
    mw_sim_result(sim, &result);
    CHECK(mw_sim_metric(sim, 0, &ticks) == MW_OK);
    CHECK(ticks.n == END_TIME && ticks.sum == 1 + 2 + 3 + 4);
    CHECK(result.events == END_TIME + 1 && result.stats.rolled_back > 0);
    mw_sim_destroy(sim);
}

int main(void) {
    alarm(60);
    for (size_t i = 0; mw_scheduler_at(i); i++)
        test_the_last_instant_of_a_phase_stays_done(mw_scheduler_at(i)->name);
    return 0;
}
