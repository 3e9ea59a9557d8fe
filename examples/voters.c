/* The model of voters.lua in C. It makes the same draws and sends, so it has the same digest.
 *
 * Usage: voters [THREADS] */
#include <moonwarp.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 100, END_TIME = 200 };
enum { HEAR, SPEAK }; /* in the order of mw_sim_add_event */

/* The kernel saves and restores this, so the handlers need not know of rollback. */
typedef struct voter {
    int32_t party;
} voter;

static int32_t random_neighbor(mw_context *lp) {
    static const int32_t east[] = {0, 1, 0, -1}, south[] = {-1, 0, 1, 0};
    int way = (int)mw_random_integer(lp->random, 0, 3);
    int32_t x = ((lp->id - 1) % SIDE + east[way] + SIDE) % SIDE;
    int32_t y = ((lp->id - 1) / SIDE + south[way] + SIDE) % SIDE;
    return y * SIDE + x + 1;
}

static mw_status plan_speech(mw_context *lp) {
    return mw_send(lp, lp->id, mw_random_exponential(lp->random, 1), SPEAK, 0, 0, 0, 0, 0);
}

static mw_status init(mw_context *lp, voter *self) {
    self->party = (int32_t)mw_random_integer(lp->random, 1, 2);
    return plan_speech(lp);
}

static mw_status speak(mw_context *lp, const voter *self) {
    mw_status status = mw_send(lp, random_neighbor(lp), 0.1, HEAR, 1, self->party, 0, 0, 0);
    return status == MW_OK ? plan_speech(lp) : status;
}

static mw_status hear(mw_context *lp, voter *self, int32_t conversions) {
    int32_t party = (int32_t)lp->numbers[0];
    if (party == self->party) return MW_OK;
    self->party = party;
    return mw_measure(lp, conversions, 1);
}

/* Each worker thread runs this loop, once for each phase. */
static void work(mw_context *lp, void *argument) {
    (void)argument;
    int32_t conversions = mw_metric(lp, "conversions", MW_COUNT);
    for (mw_step step = mw_next(lp); step != MW_DONE; step = mw_next(lp)) {
        mw_status status = MW_OK;
        if (step == MW_INIT)
            status = init(lp, lp->state);
        else if (step == MW_EVENT)
            status = lp->event == SPEAK ? speak(lp, lp->state) : hear(lp, lp->state, conversions);
        if (status != MW_OK) mw_fail(lp, "the kernel refused a voter's call");
    }
}

static bool simulate(mw_sim *sim) {
    const uint32_t events[] = {HEAR, SPEAK};
    const mw_group voters = {
        .count = SIDE * SIDE, .state_size = sizeof(voter), .events = events, .event_count = 2};
    return mw_sim_add_event(sim, "hear") == MW_OK && mw_sim_add_event(sim, "speak") == MW_OK &&
           mw_sim_add_group(sim, &voters) == MW_OK &&
           mw_sim_run(sim, END_TIME, work, NULL) == MW_OK;
}

static void report(mw_sim *sim) {
    mw_result result;
    mw_sim_result(sim, &result);
    printf("events %" PRIu64 "\ndigest %016" PRIx64 "\n", result.events, result.digest);
    mw_summary metric;
    for (size_t i = 0; mw_sim_metric(sim, i, &metric) == MW_OK; i++)
        printf("%s %.0f\n", metric.name, metric.sum);
}

int main(int argc, char **argv) {
    char *rest = NULL;
    long threads = argc > 1 ? strtol(argv[1], &rest, 10) : 1;
    if (argc > 2 || (rest && *rest) || threads < 1 || threads > MW_MAX_THREADS) {
        fprintf(stderr, "usage: %s [THREADS]\n", argv[0]);
        return 2;
    }
    char error[256];
    const mw_config config = {.seed = 1, .threads = (uint32_t)threads};
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    if (!sim) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }
    bool done = simulate(sim);
    if (done)
        report(sim);
    else
        fprintf(stderr, "%s\n", mw_sim_error(sim) ? mw_sim_error(sim) : "out of memory");
    mw_sim_destroy(sim);
    return done ? 0 : 1;
}
