/* The conservative and the automatic engine give the sequential answer, whatever their plans. */
#include "planned_run.h"
#include "tests/ranks/fake_network.h"

#include <unistd.h>

enum { END_TIME = 40, SEEDS = 12, MOST_RANKS = 3 };

static planned_run runs[MOST_RANKS];
static model_answer answers[MOST_RANKS];

static void *run_rank(void *argument) {
    mw_network *network = argument;
    answers[network->rank] = planned_answer(&runs[network->rank], END_TIME);
    return NULL;
}

/* Leaves what the first rank saw in `runs` and `answers`. */
static void compare(planned_run run, uint32_t ranks) {
    uint64_t seed = run.config.seed;
    model_answer expected = model_run_as(run.model, &(mw_config){.seed = seed}, END_TIME, 1);
    for (uint32_t i = 0; i < ranks; i++) runs[i] = run;
    if (ranks == 1) {
        answers[0] = planned_answer(runs, END_TIME);
    } else {
        fake_job *jobs[MOST_STARTS];
        for (size_t k = 0; k < MOST_STARTS; k++) {
            jobs[k] = fake_job_create(ranks, seed, seed % 3 * 20000);
            for (uint32_t i = 0; i < ranks; i++) runs[i].networks[k] = &jobs[k]->ranks[i].base;
        }
        fake_job_run(jobs[0], run_rank);
        for (size_t k = 0; k < MOST_STARTS; k++) fake_job_destroy(jobs[k]);
    }
    if (!model_agrees(&expected, answers))
        (void)fprintf(stderr, "%s, seed %d, %u ranks\n", run.engine, (int)seed, ranks);
    CHECK(model_agrees(&expected, answers));
}

static planned_run run_of(const char *engine, uint32_t seed, uint32_t ranks) {
    return (planned_run){.engine = engine,
                         .config = {.seed = seed,
                                    .threads = ranks > 1 ? 1 + seed % 2 : 2 + seed % 3,
                                    .chaos = seed % 5 < 2 ? seed : 0,
                                    .queue = seed % 7 ? NULL : "heap"}};
}

static void test_a_true_lookahead_needs_no_history(uint32_t ranks) {
    for (uint32_t seed = 1; seed <= SEEDS / ranks; seed++) {
        planned_run run = run_of("conservative", seed, ranks);
        run.lookahead = run.model.lookahead = 0.5;
        compare(run, ranks);
        const mw_stats *stats = &answers->result.stats;
        CHECK(!runs->overshoots && !stats->rolled_back && !stats->checkpoints);
        CHECK(stats->processed == answers->result.events && runs->least_delay == 0.5);
    }
}

static void test_a_straggler_overshoots(uint32_t ranks) {
    uint64_t overshoots = 0;
    for (uint32_t seed = 1; seed <= SEEDS / ranks; seed++) {
        planned_run run = run_of(seed % 2 ? "auto" : "conservative", seed, ranks);
        run.lookahead = seed % 3 ? 2 : INFINITY;
        run.can_go_back = true;
        compare(run, ranks);
        overshoots += runs->overshoots;
    }
    CHECK(overshoots);
}

static void test_a_stop_or_a_failure_within_a_window(uint32_t ranks) {
    uint64_t overshoots = 0, stops = 0, failures = 0;
    for (uint32_t seed = 1; seed <= SEEDS; seed++) {
        planned_run run = run_of("conservative", seed, ranks);
        run.lookahead = run.model.lookahead = 2;
        *(seed % 3 ? &run.model.stop_rate : &run.model.fail_rate) = 0.01;
        compare(run, ranks);
        overshoots += runs->overshoots;
        stops += answers->result.reason == MW_STOPPED;
        failures += answers->status == MW_FAILED;
    }
    CHECK(overshoots && stops && failures);
}

static void test_changes_of_method(uint32_t ranks) {
    uint64_t switches = 0, sat_out = 0;
    for (uint32_t seed = 1; seed <= SEEDS / ranks; seed++) {
        planned_run run = run_of("auto", seed, ranks);
        run.model = model_of_seed(seed);
        run.lookahead = run.model.lookahead = seed % 3 ? 0.5 : 0;
        run.owners = ranks > 1 ? 0 : run.config.threads - 1;
        compare(run, ranks);
        switches += runs->switches;
        sat_out += runs->sat_out;
    }
    CHECK(switches > 4 && (sat_out || ranks > 1));
}

static void test_misuse(void) {
    char error[128];
    CHECK(!mw_sim_create_with(&(mw_config){.window = 1}, "conservative", error, sizeof error));
    CHECK(strstr(error, "Time Warp"));
    model model;
    model_answer answer = {0};
    const planned_run run = {.engine = "conservative", .config.threads = 2};
    mw_sim *sim = planned_start(&run, &model, &answer);
    CHECK(sim && answer.status == MW_OK);
    const mw_plan plans[] = {
        {.timewarp = true}, {.workers = 3}, {.lookahead = -1}, {.lookahead = NAN}, {.seconds = -1}};
    for (size_t i = 0; i < sizeof plans / sizeof *plans; i++)
        CHECK(mw_sim_plan(sim, &plans[i]) == MW_INVALID);
    CHECK(mw_sim_move(sim, (uint32_t[LP_COUNT]){[LP_COUNT - 1] = 2}) == MW_INVALID);
    mw_sim_destroy(sim);
}

int main(void) {
    alarm(300);
    for (uint32_t ranks = 1; ranks <= MOST_RANKS; ranks += 2) {
        test_a_true_lookahead_needs_no_history(ranks);
        test_a_straggler_overshoots(ranks);
        test_a_stop_or_a_failure_within_a_window(ranks);
        test_changes_of_method(ranks);
    }
    test_misuse();
    return 0;
}
