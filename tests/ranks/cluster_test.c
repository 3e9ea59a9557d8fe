/* The kernel on several ranks over a slow network, against the sequential engine. */
#include "core/simulation/simulation.h"
#include "fake_network.h"
#include "tests/core/kernel_model.h"

#include <unistd.h>

enum { END_TIME = 24 };

static mw_config wanted;
static int legs;
static model_answer answers[FAKE_MOST_RANKS];

static void *run_rank(void *argument) {
    mw_config config = wanted;
    config.network = argument;
    answers[config.network->rank] = model_run(&config, END_TIME, legs);
    return NULL;
}

static mw_config choose(uint64_t seed, mw_random *dice) {
    uint64_t bits = mw_random_bits(dice);
    static const char *const queues[] = {"default", "default", "heap", "2t-ladder"};
    return (mw_config){.seed = seed,
                       .timewarp = true,
                       .threads = 1 + (bits & 1),
                       .sync_gvt = bits & 2,
                       .cancel_range = bits & 4,
                       .chaos = bits & 8 ? (uint32_t)seed : 0,
                       .queue = queues[bits >> 4 & 3],
                       .gvt_period = bits & 64 ? 4 : 0,
                       .window = (bits >> 7 & 3) ? 0 : 2};
}

static void test_one_answer(uint64_t seeds) {
    mw_random dice;
    mw_random_seed(&dice, 3, 0);
    uint64_t rollbacks = 0, failures = 0, stops = 0;
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        uint32_t ranks = 1 + (uint32_t)(seed % 5);
        legs = 1 + (int)(seed % 3);
        wanted = choose(seed, &dice);
        model_answer expected = model_run(&(mw_config){.seed = seed}, END_TIME, legs);
        fake_job *job = fake_job_create(ranks, seed, seed % 3 * 40000);
        fake_job_run(job, run_rank);
        fake_job_destroy(job);
        if (!model_agrees(&expected, answers)) (void)fprintf(stderr, "seed %d\n", (int)seed);
        CHECK(model_agrees(&expected, answers));
        for (uint32_t i = 1; i < ranks; i++) {
            CHECK(answers[i].status == expected.status);
            CHECK(expected.status != MW_OK || answers[i].result.digest == expected.result.digest);
        }
        CHECK((answers->result.stats.packets > 0) == (ranks > 1));
        rollbacks += answers->result.stats.rollbacks;
        failures += expected.status == MW_FAILED;
        stops += expected.result.reason == MW_STOPPED;
    }
    CHECK(rollbacks > 1000 && failures && stops);
}

/* Whichever packet is lost, every rank ends. */
static void test_a_failed_send_ends_every_rank(void) {
    wanted = (mw_config){.seed = 4};
    legs = 1;
    for (uint64_t send = 1; send < 120; send += 1 + send / 8) {
        fake_job *job = fake_job_create(3, send, 0);
        job->failing_send = send;
        fake_job_run(job, run_rank);
        fake_job_destroy(job);
        for (int i = 0; i < 3; i++) CHECK(answers[i].status == MW_FAILED);
    }
}

/* A damaged batch, all-reduce, output or metric fails every rank, and none goes on to a wrong
 * answer. */
static void test_a_cut_packet_fails_the_run(void) {
    wanted = (mw_config){.seed = 4};
    legs = 1;
    static const mw_packet_kind kinds[] = {MW_PACKET_EVENTS, MW_PACKET_REDUCE, MW_PACKET_LINES,
                                           MW_PACKET_TALLIES};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        for (uint64_t send = 1; send <= 8; send++) {
            fake_job *job = fake_job_create(3, send, 0);
            job->cut_kind = kinds[i];
            job->cut_send = send;
            fake_job_run(job, run_rank);
            bool cut = !job->cut_send;
            fake_job_destroy(job);
            CHECK(cut || send > 1);
            for (int rank = 0; rank < 3; rank++) CHECK((answers[rank].status == MW_FAILED) == cut);
        }
    }
}

/* A rank that cannot read how a phase ended fails, and so do the others if a phase follows. */
static void test_a_cut_control_packet_ends_every_rank(bool cuts_header) {
    enum { RANKS = 5, PHASES = 3 };
    wanted = (mw_config){.seed = 4};
    legs = 1;
    model_answer expected = model_run(&wanted, END_TIME, legs);
    static const mw_packet_kind kinds[] = {MW_PACKET_RESULT, MW_PACKET_PROGRESS, MW_PACKET_ACK};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        for (uint64_t send = 1; send <= (uint64_t)PHASES * (RANKS - 1); send++) {
            fake_job *job = fake_job_create(RANKS, send, 0);
            job->cut_kind = kinds[i];
            job->cut_send = send;
            job->cuts_header = cuts_header;
            fake_job_run(job, run_rank);
            bool cut = !job->cut_send;
            fake_job_destroy(job);
            int failed = 0;
            for (int rank = 0; rank < RANKS; rank++) failed += answers[rank].status == MW_FAILED;
            CHECK(cut || kinds[i] == MW_PACKET_ACK);
            CHECK((failed > 0) == cut);
            CHECK(failed == RANKS || model_agrees(&expected, answers));
        }
    }
}

/* A rank sends its outcome again when told that one of its packets could not be read, and that may
 * have been an earlier one. The address sanitizer sees whether the first is freed. */
static void test_an_outcome_that_arrives_twice(void) {
    fake_job *job = fake_job_create(2, 1, 0);
    for (int i = 0; i < 2; i++) {
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_PROGRESS, true);
        mw_wire_put(&writer, &(mw_progress){0}, sizeof(mw_progress));
        mw_wire_put(&writer, &(mw_outcome){0}, offsetof(mw_outcome, message));
        mw_wire_put_text(&writer, "");
        mw_wire_put_text(&writer, MW_WIRE_FAULT);
        CHECK(!mw_wire_send(&writer, &job->ranks[1].base, 0));
    }
    char error[128];
    mw_sim *sim = mw_sim_create(&(mw_config){.network = &job->ranks->base}, error, sizeof error);
    CHECK(sim && model_describe(sim) == MW_OK);
    model_answer answer = {0};
    model_phase(sim, MW_PHASE_INIT, 0, &(model){0}, &answer);
    CHECK(answer.status == MW_FAILED && strcmp(mw_sim_error(sim), MW_WIRE_FAULT) == 0);
    CHECK(!job->ranks->from[1].first && job->ranks->sent[MW_PACKET_RESULT] == 1);
    mw_sim_destroy(sim);
    fake_job_destroy(job);
}

static void *count_own_lps(void *argument) {
    char error[128];
    mw_network *network = argument;
    mw_sim *sim = mw_sim_create(&(mw_config){.network = network}, error, sizeof error);
    uint32_t owners[LP_COUNT];
    for (uint32_t i = 0; i < LP_COUNT; i++) owners[i] = i % 3;
    CHECK(sim && model_describe(sim) == MW_OK && mw_sim_set_owners(sim, owners) == MW_OK);
    model model = {0};
    model_answer answer = {0};
    model_phase(sim, MW_PHASE_INIT, 0, &model, &answer);
    CHECK(answer.status == MW_OK && sim->common.world.slot_count == LP_COUNT / 3);
    for (int32_t id = 1; id <= LP_COUNT; id++)
        CHECK((mw_sim_state(sim, id) != NULL) == (owners[id - 1] == network->rank));
    mw_sim_destroy(sim);
    return NULL;
}

static void test_a_rank_holds_only_its_own_lps(void) {
    fake_job *job = fake_job_create(3, 1, 0);
    fake_job_run(job, count_own_lps);
    fake_job_destroy(job);
}

int main(int argc, char **argv) {
    alarm(200);
    test_one_answer(argc > 1 ? strtoull(argv[1], NULL, 10) : 60);
    test_a_failed_send_ends_every_rank();
    test_a_cut_packet_fails_the_run();
    test_a_cut_control_packet_ends_every_rank(false);
    test_a_cut_control_packet_ends_every_rank(true);
    test_an_outcome_that_arrives_twice();
    test_a_rank_holds_only_its_own_lps();
    return 0;
}
