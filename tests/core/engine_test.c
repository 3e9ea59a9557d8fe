/* Time Warp gives the sequential engine's answer, and the C interface refuses misuse. */
#include "kernel_model.h"

enum { SEEDS = 40, END_TIME = 100 };

static void test_one_answer(void) {
    uint64_t rollbacks = 0, coasted = 0, failures = 0, stops = 0;
    for (uint32_t seed = 1; seed <= SEEDS; seed++) {
        model_answer expected = model_run(&(mw_config){.seed = seed}, END_TIME, 1);
        CHECK(expected.status == MW_OK || expected.status == MW_FAILED);
        const mw_config config = {.seed = seed,
                                  .timewarp = true,
                                  .threads = 1 + seed % 5,
                                  .chaos = seed % 3 ? seed : 0,
                                  .queue = seed % 7 ? NULL : "heap",
                                  .checkpoint_period = seed % 6,
                                  .window = seed % 9 ? 0 : 1};
        model_answer got = model_run(&config, END_TIME, 1 + (int)seed % 3);
        if (!model_agrees(&expected, &got)) (void)fprintf(stderr, "seed %u\n", seed);
        CHECK(model_agrees(&expected, &got));
        rollbacks += got.result.stats.rollbacks;
        coasted += got.result.stats.coasted;
        failures += got.status == MW_FAILED;
        stops += got.result.reason == MW_STOPPED;
    }
    CHECK(rollbacks > 100 && coasted > 100 && failures && stops);
}

static void test_interrupt_and_resume(uint32_t threads) {
    model_answer expected = model_run(&(mw_config){0}, END_TIME, 1), got = {0};
    char error[128];
    mw_sim *sim = mw_sim_create(&(mw_config){.threads = threads}, error, sizeof error);
    model model = {0};
    CHECK(sim && model_describe(sim) == MW_OK);
    model_phase(sim, MW_PHASE_INIT, 0, &model, &got);
    for (int i = 0; i < 20; i++) {
        CHECK(mw_sim_launch(sim, MW_PHASE_RUN, END_TIME, model_body, &model) == MW_OK);
        mw_sim_wait(sim, 1e-4);
        do mw_sim_interrupt(sim);
        while (!mw_sim_wait(sim, 0.01));
    }
    CHECK(mw_sim_run(sim, END_TIME, model_body, &model) == MW_OK);
    mw_sim_result(sim, &got.result);
    CHECK(got.result.digest == expected.result.digest && got.result.reason == MW_END_TIME);
    mw_sim_destroy(sim);
}

static void misbehave(mw_context *lp, void *argument) {
    (void)argument;
    CHECK(mw_send(lp, 1, 1, HOP, 0, 0, 0, 0, 0) == MW_FAILED);
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step == MW_FINISH) {
            CHECK(mw_send(lp, 1, 1, HOP, 0, 0, 0, 0, 0) == MW_FINISHING);
            continue;
        }
        CHECK(mw_send(lp, 0, 1, HOP, 0, 0, 0, 0, 0) == MW_BAD_TARGET);
        CHECK(mw_send(lp, LP_COUNT + 1, 1, HOP, 0, 0, 0, 0, 0) == MW_BAD_TARGET);
        CHECK(mw_send(lp, 1, NAN, HOP, 0, 0, 0, 0, 0) == MW_BAD_DELAY);
        CHECK(mw_send(lp, 1, 1, -1, 0, 0, 0, 0, 0) == MW_BAD_EVENT);
        CHECK(mw_send(lp, 1, 1, HOP, 5, 0, 0, 0, 0) == MW_INVALID);
        CHECK(mw_send_bytes(lp, 1, 1, HOP, "", (size_t)MW_MAX_PAYLOAD + 1) == MW_TOO_LARGE);
        CHECK(mw_after(lp, -1, HOP, 0, 0, 0, 0, 0) == -MW_BAD_DELAY);
        CHECK(mw_measure(lp, 0, 1) == MW_INVALID && mw_save(lp, "", 0) == MW_INVALID);
    }
}

static void leave_early(mw_context *lp, void *argument) {
    if (lp->worker) model_body(lp, argument);
}

static void test_misuse(void) {
    char error[128];
    CHECK(!mw_sim_create(&(mw_config){.window = 1}, error, sizeof error));
    CHECK(strstr(error, "Time Warp"));
    mw_sim *sim = mw_sim_create(&(mw_config){.threads = 2}, error, sizeof error);
    CHECK(sim && model_describe(sim) == MW_OK);
    CHECK(mw_sim_launch(sim, MW_PHASE_RUN, 1, misbehave, NULL) == MW_INVALID);
    CHECK(mw_sim_run(sim, 1, misbehave, NULL) == MW_OK);
    CHECK(mw_sim_add_group(sim, &(mw_group){.count = 1}) == MW_INVALID);
    model model = {0};
    CHECK(mw_sim_run(sim, 2, leave_early, &model) == MW_FAILED);
    CHECK(strstr(mw_sim_error(sim), "left its loop"));
    mw_sim_destroy(sim);
}

typedef struct weigher {
    mw_phase phase, silent_in;
} weigher;

static void weigh_unless_silent(mw_context *lp, void *argument) {
    const weigher *self = argument;
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step == MW_WEIGH && self->phase != self->silent_in) mw_weigh(lp, 0);
        if (step == MW_INIT || step == MW_EVENT)
            mw_send(lp, lp->id % LP_COUNT + 1, 1, HOP, 0, 0, 0, 0, 0);
    }
}

static void test_unanswered_weighing(mw_config config, mw_phase silent_in) {
    static const uint32_t events[] = {HOP};
    const mw_group group = {.count = LP_COUNT, .events = events, .event_count = 1};
    char error[128];
    config.weighs = true;
    config.memory_limit = 1 << 30;
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "hop") == MW_OK && mw_sim_add_group(sim, &group) == MW_OK);
    weigher self = {MW_PHASE_INIT, silent_in};
    for (; self.phase <= silent_in; self.phase++) {
        CHECK(mw_sim_launch(sim, self.phase, 10, weigh_unless_silent, &self) == MW_OK);
        CHECK(mw_sim_wait(sim, 20));
    }
    CHECK(mw_sim_error(sim) && strstr(mw_sim_error(sim), "MW_WEIGH was not answered"));
    mw_sim_destroy(sim);
}

int main(void) {
    test_one_answer();
    test_interrupt_and_resume(1);
    test_interrupt_and_resume(3);
    test_misuse();
    for (mw_phase phase = MW_PHASE_INIT; phase <= MW_PHASE_RUN; phase++) {
        test_unanswered_weighing((mw_config){.threads = 1}, phase);
        test_unanswered_weighing((mw_config){.threads = 2}, phase);
        test_unanswered_weighing((mw_config){.threads = 2, .scheduler = "shared"}, phase);
    }
    return 0;
}
