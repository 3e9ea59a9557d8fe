/* A program that knows only the installed headers and library. Four LPs pass a token round a ring,
 * one hop a unit of time, on two threads. */
#include <moonwarp.h>
#include <queues/queue.h>
#include <stdio.h>

static void ring(mw_context *lp, void *argument) {
    (void)argument;
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        bool holds_token = step == MW_EVENT || (step == MW_INIT && lp->id == 1);
        if (holds_token && mw_send(lp, lp->id % 4 + 1, 1, 0, 0, 0, 0, 0, 0) != MW_OK)
            mw_fail(lp, "cannot send");
    }
}

int main(void) {
    char error[256];
    mw_sim *sim = mw_sim_create(&(mw_config){.threads = 2}, error, sizeof error);
    const mw_group group = {.count = 4, .events = (const uint32_t[]){0}, .event_count = 1};
    if (!sim || mw_sim_add_event(sim, "token") != MW_OK || mw_sim_add_group(sim, &group) != MW_OK ||
        mw_sim_run(sim, 100, ring, NULL) != MW_OK || !mw_queue_type_at(0))
        return 1;
    mw_result result;
    mw_sim_result(sim, &result);
    printf("%llu events\n", (unsigned long long)result.events);
    mw_sim_destroy(sim);
    return 0;
}
