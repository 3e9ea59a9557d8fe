/* Creating, describing and destroying a simulation. */
#include "core/worker/cluster.h"
#include "core/scheduler/pool_worker.h"

#include <stdio.h>

const char *mw_version(void) {
    return MW_VERSION;
}

static const char *refusal(const mw_config *config) {
    if (config->threads > MW_MAX_THREADS) return "at most 1024 threads can be used";
    if (!(config->warmup >= 0) || !(config->window >= 0))
        return "warmup and window must not be negative";
    if (config->timewarp && config->traffic) return "only the sequential engine counts traffic";
    if (!config->timewarp &&
        (config->window > 0 || config->checkpoint_period || config->gvt_period || config->chaos ||
         config->sync_gvt || config->cancel_range))
        return "window, checkpoint_period, gvt_period, sync_gvt, cancel_range and chaos need Time "
               "Warp";
    return NULL;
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
    mw_config *config = &sim->config;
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
    uint32_t count = sim->config.threads;
    sim->inboxes = mw_cache_lines(count + 1, sizeof *sim->inboxes);
    sim->gvt.reports = mw_cache_lines(count, sizeof *sim->gvt.reports);
    sim->gvt.workers = count;
    sim->workers = calloc(count, sizeof(mw_worker *));
    if (!sim->inboxes || !sim->gvt.reports || !sim->workers) return false;
    for (uint32_t i = 0; i < count; i++) {
        sim->workers[i] = mw_worker_create(sim, i);
        if (!sim->workers[i]) return false;
    }
    return !sim->config.network || mw_cluster_create(sim);
}

static void create_locks(mw_sim *sim) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&sim->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&sim->lock, NULL);
    pthread_mutex_init(&sim->metric_names.lock, NULL);
}

mw_queue *mw_sim_create_queue(const mw_sim *sim, char *error, size_t error_size) {
    const mw_config *config = &sim->config;
    mw_queue_config wanted = {.lp_count = sim->world.lp_count ? sim->world.lp_count : 1,
                              .optimistic = config->timewarp,
                              .input_queue = config->input_queue,
                              .compare = config->compare,
                              .options = config->queue_options,
                              .option_count = config->queue_option_count};
    return mw_queue_create(config->queue ? config->queue : "default", &wanted, error, error_size);
}

mw_sim *mw_sim_create(const mw_config *config, char *error, size_t error_size) {
    (void)snprintf(error, error_size, "out of memory");
    mw_sim *sim = mw_cache_lines(1, sizeof *sim);
    if (!sim) return NULL;
    create_locks(sim);
    sim->config = *config;
    if (!config->threads) sim->config.threads = 1;
    if (config->network && config->network->ranks == 1) sim->config.network = NULL;
    sim->config.timewarp |= config->threads > 1 || sim->config.network;
    const char *reason = refusal(&sim->config);
    if (reason) (void)snprintf(error, error_size, "%s", reason);
    if (!reason) sim->scheduler = mw_scheduler_choose(&sim->config, error, error_size);
    sim->memory_limit = config->memory_limit ? config->memory_limit : mw_automatic_memory_limit();
    /* A trial queue shows a bad name or option now, and not after the model's set-up. */
    mw_queue *trial = sim->scheduler ? mw_sim_create_queue(sim, error, error_size) : NULL;
    if (trial) trial->type->destroy(trial);
    if (trial && keep_strings(sim) && create_workers(sim)) return sim;
    mw_sim_destroy(sim);
    return NULL;
}

void mw_sim_destroy(mw_sim *sim) {
    if (!sim) return;
    if (sim->launched) mw_sim_abort(sim, "destroyed while running");
    while (!mw_sim_wait(sim, 1)) continue;
    mw_sharing_destroy(sim);
    for (uint32_t i = 0; sim->workers && i < sim->config.threads; i++) {
        if (sim->workers[i]) mw_inbox_release(&sim->inboxes[i]);
        mw_worker_destroy(sim->workers[i]);
    }
    mw_cluster_destroy(sim->cluster);
    for (size_t i = 0; i < sim->strings.count; i++) free(sim->strings.at[i]);
    mw_world_release(&sim->world);
    mw_metric_names_release(&sim->metric_names);
    mw_lines_release(&sim->lines);
    mw_merger_release(&sim->merger);
    pthread_mutex_destroy(&sim->lock);
    pthread_cond_destroy(&sim->changed);
    free(sim->strings.at);
    free(sim->summaries.at);
    free(sim->error_text);
    free(sim->load);
    free(sim->communities);
    free(sim->workers);
    free(sim->inboxes);
    free(sim->gvt.reports);
    free(sim);
}

mw_status mw_sim_add_event(mw_sim *sim, const char *name) {
    return sim->launched ? MW_INVALID : mw_world_add_event(&sim->world, name);
}

mw_status mw_sim_add_group(mw_sim *sim, const mw_group *group) {
    return sim->launched || sim->communities ? MW_INVALID : mw_world_add_group(&sim->world, group);
}

mw_status mw_sim_set_owners(mw_sim *sim, const uint32_t *owners) {
    if (sim->launched) return MW_INVALID;
    const mw_network *network = sim->config.network;
    return mw_world_assign(&sim->world, owners, sim->config.threads, network ? network->rank : 0,
                           network ? network->ranks : 1);
}

mw_status mw_sim_set_communities(mw_sim *sim, const uint32_t *communities) {
    size_t size = sim->world.lp_count * sizeof *communities;
    if (sim->world.lps || sim->communities || !sim->scheduler->has_bags) return MW_INVALID;
    sim->communities = malloc(size + 1);
    if (!sim->communities) return MW_NO_MEMORY;
    memcpy(sim->communities, communities, size);
    return MW_OK;
}

mw_status mw_sim_build(mw_sim *sim) {
    if (!mw_meter_admits_lps(sim)) return MW_NO_MEMORY;
    mw_status status = sim->world.owners ? MW_OK : mw_sim_set_owners(sim, NULL);
    if (status == MW_OK) status = mw_world_build(&sim->world, &sim->config);
    if (status == MW_OK && sim->config.timewarp) {
        sim->load = calloc((size_t)sim->world.lp_count + 1, sizeof *sim->load);
        if (!sim->load) return MW_NO_MEMORY;
    }
    for (uint32_t i = 0; status == MW_OK && i < sim->config.threads; i++) {
        char error[128];
        mw_worker *worker = sim->workers[i];
        worker->queue = mw_sim_create_queue(sim, error, sizeof error);
        if (!worker->queue) return MW_NO_MEMORY;
        worker->default_queue = worker->queue->type == &mw_default_queue;
        worker->sole_default = worker->default_queue && !sim->config.timewarp;
    }
    if (status == MW_OK && sim->scheduler->plan && !mw_sharing_create(sim)) return MW_NO_MEMORY;
    return status;
}

static bool has_lp(const mw_sim *sim, int32_t id) {
    return sim->world.lps && id > 0 && (uint32_t)id <= sim->world.lp_count &&
           mw_world_owner(&sim->world, (uint32_t)id) < sim->config.threads;
}

void *mw_sim_state(mw_sim *sim, int32_t id) {
    if (!has_lp(sim, id)) return NULL;
    mw_lp *lp = mw_world_lp(&sim->world, (uint32_t)id);
    return lp->index ? mw_world_state(&sim->world, lp) : NULL;
}

int32_t mw_sim_owner(const mw_sim *sim, int32_t id) {
    return has_lp(sim, id) ? (int32_t)mw_world_owner(&sim->world, (uint32_t)id) : -1;
}
