/* Every scheduler, with every queue that it takes, gives the sequential engine's answer, alone and
 * on ranks. An argument multiplies the seeds. */
#include "core/scheduler/registry.h"
#include "tests/core/kernel_model.h"
#include "tests/ranks/fake_network.h"

#include <unistd.h>

enum { END_TIME = 25 };

static uint32_t pick(mw_random *random, uint32_t count) {
    return (uint32_t)(mw_random_bits(random) % count);
}

static mw_config choose(const mw_scheduler *scheduler, const char *queue, uint32_t seed) {
    mw_random random;
    mw_random_seed(&random, seed, 0);
    mw_config config = {.seed = seed, .scheduler = scheduler->name, .timewarp = true};
    config.threads = 2 + pick(&random, 7);
    config.chaos = pick(&random, 3) ? seed : 0;
    config.checkpoint_period = pick(&random, 6);
    config.window = pick(&random, 6) ? 0 : 1;
    config.sync_gvt = !pick(&random, 4);
    config.cancel_range = !pick(&random, 3);
    /* The history exceeds this limit. */
    config.memory_limit = config.threads < 4 && pick(&random, 2) ? 100000 : 0;
    if (!scheduler->has_bags) config.queue = queue;
    for (const mw_queue_option *option = scheduler->options; option->name; option++) {
        if (pick(&random, 2)) continue;
        if (!strcmp(option->name, "schedule_queues"))
            config.schedule_queues = 1 + pick(&random, config.threads);
        if (!strcmp(option->name, "chain_size")) config.chain_size = 1 + pick(&random, 9);
        if (!strcmp(option->name, "block_size")) config.block_size = 1 + pick(&random, 9);
        if (!strcmp(option->name, "bag_window")) config.bag_window = 0.5;
        if (!strcmp(option->name, "bag_fraction") && !(config.bag_window > 0))
            config.bag_fraction = 1;
    }
    return config;
}

static void compare(const mw_config *config, const model_answer *got) {
    model_answer expected = model_run(&(mw_config){.seed = config->seed}, END_TIME, 1);
    if (!model_agrees(&expected, got))
        (void)fprintf(stderr, "seed %u, scheduler %s, queue %s: status %d\n",
                      (unsigned)config->seed, config->scheduler,
                      config->queue ? config->queue : "none", got->status);
    CHECK(model_agrees(&expected, got));
}

static void test_threads(const mw_scheduler *scheduler, uint32_t *seed, uint32_t scale) {
    uint64_t rollbacks = 0, coasted = 0, migrations = 0;
    for (uint32_t round = 0; round < scale; round++) {
        for (size_t i = 0; mw_queue_type_at(i); i++) {
            mw_config config = choose(scheduler, mw_queue_type_at(i)->name, ++*seed);
            model_answer got = model_run(&config, END_TIME, 1 + (int)*seed % 3);
            compare(&config, &got);
            rollbacks += got.result.stats.rollbacks;
            coasted += got.result.stats.coasted;
            migrations += got.result.stats.migrations;
        }
        ++*seed; /* so that each queue meets each kind of ending */
    }
    CHECK(rollbacks > 10 && coasted > 10 && migrations > 10);
}

static mw_config rank_config;
static model_answer first_rank;

static void *run_rank(void *network) {
    mw_config config = rank_config;
    config.network = network;
    model_answer answer = model_run(&config, END_TIME, 2);
    if (!config.network->rank) first_rank = answer;
    return NULL;
}

static void test_ranks(const mw_scheduler *scheduler, uint32_t *seed, uint32_t scale) {
    for (uint32_t round = 0; round < 3 * scale; round++) {
        rank_config = choose(scheduler, round % 2 ? "ladder-lockfree" : "default", ++*seed);
        rank_config.threads = 2;
        rank_config.memory_limit = 0;
        if (rank_config.schedule_queues > 2) rank_config.schedule_queues = 1;
        fake_job *job = fake_job_create(2 + *seed % 2, *seed, 0);
        fake_job_run(job, run_rank);
        fake_job_destroy(job);
        compare(&rank_config, &first_rank);
    }
}

int main(int argc, char **argv) {
    uint32_t scale = argc > 1 ? (uint32_t)strtoul(argv[1], NULL, 10) : 1, seed = scale * 1000;
    alarm(200 * scale);
    for (size_t i = 1; mw_scheduler_at(i); i++) {
        test_threads(mw_scheduler_at(i), &seed, scale);
        test_ranks(mw_scheduler_at(i), &seed, scale);
    }
    return 0;
}
