/* Whichever allocation fails, a run ends with "out of memory" or with the right answer, and leaks
 * nothing. The build links this test with the allocator wrapped. */
#include "core/scheduler/registry.h"
#include "planned_run.h"
#include "queues/queue.h"
#include "tests/ranks/fake_network.h"

#include <errno.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

enum { END_TIME = 6 };

static atomic_long until_failure = -1;
static atomic_bool keep_failing, has_failed;

static bool fails(void) {
    if (atomic_fetch_sub(&until_failure, 1) == 0)
        has_failed = true;
    else if (!has_failed || !keep_failing)
        return false;
    return true;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
#define WRAP(name, failure, parameters, arguments)                                                 \
    __typeof__(failure) __real_##name parameters;                                                  \
    __typeof__(failure) __wrap_##name parameters {                                                 \
        return fails() ? failure : __real_##name arguments;                                        \
    }
WRAP(malloc, NULL, (size_t size), (size))
WRAP(calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(realloc, NULL, (void *old, size_t size), (old, size))
WRAP(aligned_alloc, NULL, (size_t alignment, size_t size), (alignment, size))
WRAP(posix_memalign, ENOMEM, (void **out, size_t alignment, size_t size), (out, alignment, size))
WRAP(strdup, NULL, (const char *text), (text))
WRAP(mmap, MAP_FAILED, (void *at, size_t size, int protection, int flags, int file, off_t offset),
     (at, size, protection, flags, file, offset))
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)

/* Fails every `stride`th allocation in turn, alone or with all that follow it. An `engine`
 * is one that runs legs. */
static void test_engine(const char *engine, mw_config config, long stride) {
    model_answer expected = model_run(&(mw_config){0}, END_TIME, 1);
    long refusals = 0;
    for (long nth = 0;; nth += stride) {
        keep_failing = nth % 2;
        until_failure = nth;
        planned_run run = {.engine = engine, .config = config};
        model_answer got =
            engine ? planned_answer(&run, END_TIME) : model_run(&config, END_TIME, 2);
        until_failure = -1;
        bool failed = atomic_exchange(&has_failed, false);
        bool sound = (failed && got.status == MW_NO_MEMORY) || model_agrees(&expected, &got);
        if (!sound)
            (void)fprintf(stderr, "allocation %ld, %u threads, queue %s: status %d\n", nth,
                          config.threads, config.queue ? config.queue : "default", got.status);
        CHECK(sound);
        refusals += got.status == MW_NO_MEMORY;
        if (!failed) break;
    }
    CHECK(refusals > 5);
}

static void test_config(mw_config config, long stride) {
    test_engine(NULL, config, stride);
}

static mw_config rank_config;
static model_answer rank_answers[3];
static pthread_barrier_t all_described;

/* A rank that cannot even describe its model never takes part, so failures begin after that. */
static void *run_rank(void *argument) {
    char error[128];
    mw_config config = rank_config;
    config.network = argument;
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    CHECK(sim && model_describe(sim) == MW_OK);
    pthread_barrier_wait(&all_described);
    pthread_barrier_wait(&all_described);
    model model = {0};
    model_answer *answer = &rank_answers[config.network->rank];
    *answer = (model_answer){0};
    model_phase(sim, MW_PHASE_INIT, 0, &model, answer);
    model_phase(sim, MW_PHASE_RUN, END_TIME, &model, answer);
    model_phase(sim, MW_PHASE_FINISH, 0, &model, answer);
    mw_sim_result(sim, &answer->result);
    CHECK(answer->status == MW_OK || strcmp(mw_sim_error(sim), "out of memory") == 0 ||
          strcmp(mw_sim_error(sim), FAKE_OUTAGE) == 0);
    mw_sim_destroy(sim);
    return NULL;
}

/* One allocation fails, on any of three ranks: all end, and rank 0 fails or is right. */
static void test_ranks(mw_config config) {
    model_answer expected = model_run(&(mw_config){0}, END_TIME, 1);
    rank_config = config;
    keep_failing = false;
    pthread_barrier_init(&all_described, NULL, 4);
    long refusals = 0;
    for (long nth = 0;; nth += 1 + nth / 24) {
        fake_job *job = fake_job_create(3, (uint64_t)nth, 0);
        fake_job_start(job, run_rank);
        pthread_barrier_wait(&all_described);
        until_failure = nth;
        pthread_barrier_wait(&all_described);
        fake_job_join(job);
        until_failure = -1;
        fake_job_destroy(job);
        bool failed = atomic_exchange(&has_failed, false), refused = rank_answers->status != MW_OK;
        CHECK(refused ? failed : rank_answers->result.digest == expected.result.digest);
        refusals += refused;
        if (!failed) break;
    }
    pthread_barrier_destroy(&all_described);
    CHECK(refusals > 5);
}

int main(void) {
    alarm(200);
    test_config((mw_config){0}, 1);
    test_config((mw_config){.timewarp = true, .chaos = 1, .checkpoint_period = 3}, 1);
    test_config((mw_config){.threads = 3, .chaos = 1}, 1);
    for (size_t i = 0; mw_queue_type_at(i); i++)
        test_config((mw_config){.timewarp = true, .chaos = 2, .queue = mw_queue_type_at(i)->name},
                    7);
    test_config((mw_config){.threads = 2, .chaos = 1, .cancel_range = true, .sync_gvt = true}, 3);
    for (size_t i = 1; mw_scheduler_at(i); i++)
        test_config((mw_config){.threads = 2, .chaos = 3, .scheduler = mw_scheduler_at(i)->name},
                    3);
    test_config((mw_config){.threads = 3, .scheduler = "block", .queue = "ladder-lockfree"}, 3);
    test_engine("conservative", (mw_config){.threads = 2}, 1);
    test_engine("auto", (mw_config){.threads = 2, .chaos = 1}, 1);
    test_ranks((mw_config){.threads = 2, .scheduler = "chain", .cancel_range = true});
    test_ranks((mw_config){.cancel_range = true});
    test_ranks((mw_config){.threads = 2, .sync_gvt = true});
    return 0;
}
