/* Creating and destroying a simulation. Runs on the controlling thread. */
#include "core/engine/registry.h"
#include "core/scheduler/pooled.h"
#include "core/scheduler/registry.h"
#include "core/worker/cluster.h"
#include "core/worker/memory_limit.h"
#include "legs.h"
#include "result_tree.h"

#include <stdio.h>

const char *mw_version(void) {
    return MW_VERSION;
}

static const char *refusal(const mw_engine *engine, const mw_config *config) {
    if (config->threads > MW_MAX_THREADS) return "at most 1024 threads can be used";
    if (!(config->warmup >= 0) || !(config->window >= 0))
        return "warmup and window must not be negative";
    return engine->refusal ? engine->refusal(config) : NULL;
}

static bool keep_string(mw_sim *sim, const char **text) {
    if (!*text) return true;
    char *copy = strdup(*text);
    if (copy && MW_PUSH(sim->strings, copy)) {
        *text = copy;
        return true;
    }
    free(copy);
    return false;
}

/* The queue's options come first, so that `strings` serves as their array. */
static bool keep_strings(mw_sim *sim) {
    mw_config *config = &sim->common.config;
    for (size_t i = 0; i < config->queue_option_count; i++) {
        const char *option = config->queue_options[i];
        if (!option || !keep_string(sim, &option)) return false;
    }
    if (!keep_string(sim, &config->queue) || !keep_string(sim, &config->input_queue) ||
        !keep_string(sim, &config->compare) || !keep_string(sim, &config->scheduler))
        return false;
    config->queue_options = (const char *const *)sim->strings.at;
    return true;
}

static bool create_workers(mw_sim *sim) {
    uint32_t count = sim->common.config.threads;
    sim->common.inboxes = mw_cache_lines(count + 1, sizeof *sim->common.inboxes);
    sim->common.gvt.reports = mw_cache_lines(count, sizeof *sim->common.gvt.reports);
    sim->common.gvt.workers = count;
    sim->common.workers = calloc(count, sizeof(mw_worker *));
    sim->threads = calloc(count, sizeof *sim->threads);
    if (!sim->threads || !sim->common.inboxes || !sim->common.gvt.reports || !sim->common.workers)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        sim->common.workers[i] = mw_worker_create(&sim->common, i);
        if (!sim->common.workers[i]) return false;
    }
    return !sim->common.config.network || mw_cluster_create(&sim->common);
}

static void create_locks(mw_sim *sim) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&sim->common.changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&sim->common.lock, NULL);
    pthread_mutex_init(&sim->common.metric_names.lock, NULL);
}

mw_sim *mw_sim_create_with(const mw_config *config, const char *engine, char *error,
                           size_t error_size) {
    (void)snprintf(error, error_size, "out of memory");
    mw_sim *sim = mw_cache_lines(1, sizeof *sim);
    if (!sim) return NULL;
    create_locks(sim);
    sim->common.config = *config;
    if (!config->threads) sim->common.config.threads = 1;
    if (config->network && config->network->ranks == 1) sim->common.config.network = NULL;
    sim->common.engine = mw_engine_choose(&sim->common.config, engine);
    sim->common.config.timewarp = sim->common.engine->optimistic;
    const char *reason = refusal(sim->common.engine, &sim->common.config);
    if (reason) (void)snprintf(error, error_size, "%s", reason);
    if (!reason) sim->scheduler = mw_scheduler_choose(&sim->common.config, error, error_size);
    if (sim->scheduler && sim->scheduler->plan) sim->common.engine = &mw_pooled_timewarp_engine;
    sim->common.memory_limit =
        config->memory_limit ? config->memory_limit : mw_automatic_memory_limit();
    /* A trial queue shows a bad name or option now, and not after the model's set-up. */
    mw_queue *trial = sim->scheduler ? mw_create_queue(&sim->common, error, error_size) : NULL;
    if (trial) trial->type->destroy(trial);
    if (trial && keep_strings(sim) && create_workers(sim)) return sim;
    mw_sim_destroy(sim);
    return NULL;
}

mw_sim *mw_sim_create(const mw_config *config, char *error, size_t error_size) {
    return mw_sim_create_with(config, NULL, error, error_size);
}

void mw_sim_destroy(mw_sim *sim) {
    if (!sim) return;
    if (sim->launched) mw_abort(&sim->common, "destroyed while running");
    while (!mw_sim_wait(sim, 1)) continue;
    if (sim->common.workers && sim->common.engine->release)
        sim->common.engine->release(&sim->common);
    for (uint32_t i = 0; sim->common.workers && i < sim->common.config.threads; i++) {
        if (sim->common.workers[i]) mw_inbox_release(&sim->common.inboxes[i]);
        mw_worker_destroy(sim->common.workers[i]);
    }
    mw_cluster_destroy(sim->common.cluster);
    mw_tree_release(&sim->tree);
    mw_sim_release_folder(sim);
    for (size_t i = 0; i < sim->strings.count; i++) free(sim->strings.at[i]);
    mw_world_release(&sim->common.world);
    mw_metric_names_release(&sim->common.metric_names);
    mw_lines_release(&sim->common.lines);
    mw_merger_release(&sim->merger);
    pthread_mutex_destroy(&sim->common.lock);
    pthread_cond_destroy(&sim->common.changed);
    free(sim->strings.at);
    free(sim->metrics.at);
    free(sim->cells.at);
    free(sim->common.error_text);
    free(sim->threads);
    free(sim->common.load);
    free(sim->common.spent);
    free(sim->common.workers);
    free(sim->common.inboxes);
    free(sim->common.gvt.reports);
    free(sim);
}
