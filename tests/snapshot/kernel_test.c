/* Snapshots through the C API: on any workers, on ranks, and with files that have been tampered
 * with behind their checksums. The argument is the number of such files to try. */
#include "core/snapshot/blocks.h"
#include "core/snapshot/snapshot.h"
#include "tests/core/kernel_model.h"
#include "tests/ranks/fake_network.h"

#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <unistd.h>

enum { END = 60, LEGS = 4, RANKS = 3, MOST_BYTES = 1 << 18, SECONDS_A_TRIAL = 60 };

static char folder[] = "/tmp/moonwarp-test-XXXXXX";

static mw_sim *create(const mw_config *config, uint32_t large) {
    static const uint32_t events[] = {HOP, RING};
    char error[128];
    mw_sim *sim = mw_sim_create(config, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "hop") == MW_OK && mw_sim_add_event(sim, "ring") == MW_OK);
    const mw_group groups[] = {{LP_COUNT - large, sizeof(model_state), false, events, 2},
                               {large, 300, false, events, 2}};
    CHECK(mw_sim_add_group(sim, &groups[0]) == MW_OK && mw_sim_add_group(sim, &groups[1]) == MW_OK);
    return sim;
}

static void absorb_metrics(mw_sim *sim, model_answer *answer) {
    mw_sim_result(sim, &answer->result);
    mw_summary summary;
    for (size_t i = 0; mw_sim_metric(sim, i, &summary) == MW_OK; i++) {
        const double values[] = {summary.n,
                                 summary.sum,
                                 summary.mean,
                                 summary.sd,
                                 summary.min,
                                 summary.max,
                                 mw_sim_percentile(sim, i, 90)};
        model_absorb(answer, values, sizeof values);
    }
}

typedef struct leg {
    mw_config config;
    double until;
    bool resumes;
    model_answer answer;
} leg;

static void *run_leg(void *argument) {
    leg *self = argument;
    model model = {.stop_rate = self->config.seed % 2 ? 1e-3 : 0};
    mw_sim *sim = create(&self->config, 2);
    char error[256];
    if (self->resumes)
        CHECK(mw_sim_resume(sim, folder, model_body, &model, error, sizeof error) == MW_OK);
    else
        model_phase(sim, MW_PHASE_INIT, 0, &model, &self->answer);
    model_phase(sim, MW_PHASE_RUN, self->until, &model, &self->answer);
    CHECK(mw_sim_save(sim, folder, error, sizeof error) == MW_OK);
    if (self->until == END) {
        model_phase(sim, MW_PHASE_FINISH, 0, &model, &self->answer);
        absorb_metrics(sim, &self->answer);
    }
    CHECK(self->answer.status == MW_OK);
    mw_sim_destroy(sim);
    return NULL;
}

static leg on_ranks[RANKS];

static void *run_rank(void *argument) {
    mw_network *network = argument;
    on_ranks[network->rank].config.network = network;
    return run_leg(&on_ranks[network->rank]);
}

static void run_on_ranks(leg *whole) {
    for (size_t i = 0; i < RANKS; i++) on_ranks[i] = *whole;
    fake_job *job = fake_job_create(RANKS, whole->config.seed, 20000);
    fake_job_run(job, run_rank);
    fake_job_destroy(job);
    whole->answer = on_ranks[0].answer;
}

static void test_legs(uint64_t seed) {
    leg whole = {.config.seed = seed, .config.warmup = 20, .until = END}, part = {0};
    run_leg(&whole);
    const mw_config configs[LEGS] = {
        {.threads = 3, .chaos = 1}, {.queue = "heap"}, {.threads = 2}, {.threads = 20}};
    for (uint64_t i = 0; i < LEGS; i++) {
        part = (leg){configs[(i + seed) % LEGS], END * (double)(i + 1) / LEGS, i > 0, part.answer};
        part.config.seed = seed;
        part.config.warmup = whole.config.warmup;
        if (part.config.threads == 2)
            run_on_ranks(&part);
        else
            run_leg(&part);
    }
    CHECK(whole.answer.result.events > 100 && model_agrees(&whole.answer, &part.answer));
}

static void expect_refusal(const mw_config *config, uint32_t large, const char *reason) {
    char error[256];
    mw_sim *sim = create(config, large);
    CHECK(mw_sim_resume(sim, folder, model_body, &(model){0}, error, sizeof error) == MW_FAILED);
    CHECK(strstr(error, folder) && strstr(error, reason));
    mw_sim_destroy(sim);
}

static void test_refusals(void) {
    run_leg(&(leg){.config.seed = 2, .until = 5});
    expect_refusal(&(mw_config){.seed = 4}, 2, "another seed");
    expect_refusal(&(mw_config){.seed = 2, .warmup = 1}, 2, "another warmup");
    expect_refusal(&(mw_config){.seed = 2}, 3, "another model");
    char error[256];
    mw_sim *first = create(&(mw_config){0}, 2), *second = create(&(mw_config){0}, 2);
    CHECK(mw_sim_save(first, folder, error, sizeof error) == MW_INVALID);
    CHECK(mw_sim_run(first, 1, model_body, &(model){0}) == MW_OK);
    CHECK(mw_sim_run(second, 1, model_body, &(model){0}) == MW_OK);
    CHECK(mw_sim_resume(first, folder, model_body, NULL, error, sizeof error) == MW_INVALID);
    CHECK(mw_sim_save(first, folder, error, sizeof error) == MW_OK);
    CHECK(mw_sim_save(second, folder, error, sizeof error) == MW_FAILED);
    CHECK(strstr(error, "another run") && mw_sim_run(second, 2, model_body, &(model){0}) == MW_OK);
    mw_sim_destroy(first);
    CHECK(mw_sim_save(second, folder, error, sizeof error) == MW_OK);
    mw_sim_destroy(second);
    mw_sim *own = mw_sim_create(&(mw_config){0}, error, sizeof error);
    CHECK(own && model_describe(own) == MW_OK);
    CHECK(mw_sim_save(own, folder, error, sizeof error) == MW_INVALID && strstr(error, "flat"));
    mw_sim_destroy(own);
}

/* Whether the snapshot was taken. One that is must also run, and give a result. */
static bool try_resume(uint32_t threads) {
    char error[256] = "";
    model model = {0};
    mw_sim *sim = create(&(mw_config){.seed = 2, .threads = threads}, 2);
    bool taken = mw_sim_resume(sim, folder, model_body, &model, error, sizeof error) == MW_OK;
    CHECK(taken || *error);
    if (taken) mw_sim_run(sim, 12, model_body, &model);
    mw_sim_destroy(sim);
    return taken;
}

static void test_tampering(long trials) {
    static mw_blocks blocks;
    static unsigned char whole[MOST_BYTES], changed[MOST_BYTES];
    run_leg(&(leg){.config.seed = 2, .until = 10});
    char error[MW_SNAPSHOT_ERROR];
    mw_manifest manifest;
    CHECK(mw_folder_read(folder, &manifest, error));
    mw_manifest_release(&manifest);
    int file = mw_folder_open_part(folder, manifest.token, 0, false);
    size_t size = 0;
    for (mw_blocks_start_reading(&blocks, file); mw_blocks_ok(&blocks) && size < MOST_BYTES; size++)
        MW_GET(&blocks, whole[size]);
    CHECK(size > 1);
    size--;
    close(file);
    char path[128];
    CHECK(snprintf(path, sizeof path, "%s/" MW_PART_NAME, folder, manifest.token, 0U) > 0);
    mw_random random;
    mw_random_seed(&random, 1, 1);
    long taken = 0;
    for (long trial = 0; trial < trials; trial++) {
        memcpy(changed, whole, size);
        for (long left = trial ? 1 + trial % 3 : 0; left; left--) {
            size_t at = mw_random_bits(&random) % size, run = 1 + (size_t)(trial % 5 == 0) * 9;
            const int values[] = {0, 0xff, 0x7f, changed[at] + 1, (int)mw_random_bits(&random)};
            memset(changed + at, values[mw_random_bits(&random) % 5], run);
        }
        file = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
        mw_blocks_start_writing(&blocks, file, UINT64_MAX);
        mw_put(&blocks, changed, trial % 16 == 15 ? mw_random_bits(&random) % size : size);
        CHECK(mw_blocks_end_writing(&blocks) && close(file) == 0);
        alarm(SECONDS_A_TRIAL);
        bool is_taken = try_resume(trial % 4 == 3 ? 2 : 1);
        CHECK(trial || is_taken);
        taken += is_taken;
    }
    CHECK(taken < trials * 9 / 10);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int main(int argc, char **argv) {
    CHECK(mkdtemp(folder) && !mw_has_snapshot(folder));
    for (uint64_t seed = 0; seed < LEGS; seed++) test_legs(seed);
    CHECK(mw_has_snapshot(folder));
    test_refusals();
    test_tampering(argc > 1 ? strtol(argv[1], NULL, 10) : 300);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread is left
    CHECK(nftw(folder, remove_entry, 4, FTW_DEPTH) == 0);
    return 0;
}
