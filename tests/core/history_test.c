/* A record far in the future must not keep the history that is made after it. LPs 1 and 3, on two
 * workers, pass a token to and fro, so each runs dry and handles whatever else it has. */
#include "core/moonwarp.h"
#include "tests/check.h"

enum { STEP, LATE, STEPS = 600000, FAR = 1000000000 };
/* A commit lets 8,192 records linger, in 64 segments that may each keep three chunks of 64 kB. */
enum { MOST_BYTES = 13 << 20 };

typedef struct rally {
    int steps;      /* that an LP takes before it passes the token on */
    int32_t waiter; /* the LP with an event far ahead */
    double window;
} rally;

static void play(mw_context *lp, void *argument) {
    const rally *rally = argument;
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step == MW_INIT && lp->id == 1) mw_send(lp, 1, 1, STEP, 0, 0, 0, 0, 0);
        if (step == MW_INIT && lp->id == rally->waiter)
            mw_send(lp, lp->id, FAR, LATE, 0, 0, 0, 0, 0);
        if (step != MW_EVENT || lp->event != STEP || lp->now >= STEPS) continue;
        mw_send(lp, (int)lp->now % rally->steps ? lp->id : 4 - lp->id, 1, STEP, 0, 0, 0, 0, 0);
    }
}

static void test_history_stays_small(rally rally) {
    char error[128];
    /* With a limit, however high, memory is counted after every burst. */
    const mw_config config = {.threads = 2, .window = rally.window, .memory_limit = 1 << 30};
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "step") == MW_OK && mw_sim_add_event(sim, "late") == MW_OK);
    CHECK(mw_sim_add_group(sim, &(mw_group){4, 8, false, (uint32_t[]){STEP, LATE}, 2}) == MW_OK);
    CHECK(mw_sim_run(sim, FAR, play, &rally) == MW_OK);
    mw_result result;
    mw_sim_result(sim, &result);
    CHECK(result.events == STEPS + 1);
    CHECK(result.stats.counted_memory < MOST_BYTES);
    mw_sim_destroy(sim);
}

int main(void) {
    test_history_stays_small((rally){30, 4, 0});
    test_history_stays_small((rally){300, 3, FAR * 10.0});
    return 0;
}
