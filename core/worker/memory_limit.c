#include "cluster.h"
#include "core/scheduler/pool_worker.h"

#include <stdio.h>
#include <unistd.h>

/* Enough GVT rounds for every rollback to be done, and its anti-messages heard. */
enum { MOST_STRIKES = 8 };
enum { LONGEST_INTERVAL = 256 };

typedef struct usage {
    int64_t events, state, history, garbage;
    uint32_t strikes; /* the fewest of any worker */
} usage;

static uint64_t group_limit(const char *path) {
    char text[32];
    FILE *file = fopen(path, "re");
    if (!file) return UINT64_MAX;
    uint64_t bytes = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
    (void)fclose(file);
    return bytes ? bytes : UINT64_MAX;
}

uint64_t mw_automatic_memory_limit(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    const uint64_t limits[] = {group_limit("/sys/fs/cgroup/memory.max"),
                               group_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes")};
    uint64_t bytes = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        if (limits[i] < bytes) bytes = limits[i];
    return bytes / 4 * 3;
}

bool mw_meter_admits_lps(mw_sim *sim) {
    uint32_t ranks = sim->config.network ? sim->config.network->ranks : 1;
    size_t each = sim->config.timewarp ? sizeof(mw_lp) : offsetof(mw_lp, tip.key.origin);
    if (sim->scheduler->plan) each += sizeof(mw_desk);
    if (sim->world.lp_count / ranks * each <= sim->memory_limit) return true;
    char message[128];
    (void)snprintf(message, sizeof message, "%u LPs need more than the memory_limit of %.1fM",
                   sim->world.lp_count, (double)sim->memory_limit / (1 << 20));
    mw_sim_set_error(sim, message);
    return false;
}

static size_t lp_bytes(const mw_sim *sim) {
    const mw_world *world = &sim->world;
    size_t bytes = world->slot_count * (world->stride + (sim->sharing ? sizeof(mw_desk) : 0));
    for (size_t i = 0; i < world->groups.count; i++) {
        const mw_lp_group *group = &world->groups.at[i];
        if (group->states) bytes += group->slot_count * mw_state_stride(group->state_size);
    }
    return bytes;
}

static void store(_Atomic int64_t *field, size_t value) {
    atomic_store_explicit(field, (int64_t)value, memory_order_relaxed);
}

void mw_meter_publish(mw_worker *worker) {
    mw_meter *meter = &worker->meter;
    if (!worker->queue) return;
    meter->payloads_read = meter->payloads;
    store(&meter->events, worker->queue->count * sizeof(mw_event) + (size_t)meter->payloads);
    store(&meter->state, meter->kept + meter->stowed);
    store(&meter->history, mw_log_bytes(&worker->log));
    store(&meter->garbage, meter->heap - meter->kept);
}

static usage add_up(const mw_sim *sim) {
    usage total = {.state = (int64_t)lp_bytes(sim), .strikes = UINT32_MAX};
    for (uint32_t i = 0; i < sim->config.threads; i++) {
        mw_meter *meter = &sim->workers[i]->meter;
        total.events += atomic_load_explicit(&meter->events, memory_order_relaxed);
        total.state += atomic_load_explicit(&meter->state, memory_order_relaxed);
        total.history += atomic_load_explicit(&meter->history, memory_order_relaxed);
        total.garbage += atomic_load_explicit(&meter->garbage, memory_order_relaxed);
        uint32_t strikes = atomic_load_explicit(&meter->strikes, memory_order_relaxed);
        if (strikes < total.strikes) total.strikes = strikes;
    }
    if (total.events < 0) total.events = 0;
    return total;
}

static void give_up(mw_worker *worker, const usage *total, double time) {
    const double unit = 1 << 20;
    char message[256];
    (void)snprintf(message, sizeof message,
                   "the model needs more than the memory_limit of %.1fM%s by time %.9g: %.1fM for "
                   "pending events and %.1fM for state",
                   (double)worker->sim->memory_limit / unit,
                   worker->sim->config.memory_limit ? "" : " (3/4 of the machine's memory)", time,
                   (double)total->events / unit, (double)total->state / unit);
    mw_sim_abort(worker->sim, message);
    worker->stage = mw_worker_done;
}

/* What is needed leaves out the history and whatever may be garbage. */
static void judge(mw_worker *worker, const usage *total) {
    mw_meter *meter = &worker->meter;
    bool optimistic = worker->mode == MW_LOGGED;
    uint32_t strikes = atomic_load_explicit(&meter->strikes, memory_order_relaxed);
    if ((uint64_t)(total->events + total->state) <= worker->sim->memory_limit)
        strikes = 0;
    else if (!optimistic)
        strikes += MOST_STRIKES / 2;
    else if (meter->struck_in != worker->optimism.rounds && mw_log_live(&worker->log) <= 1)
        strikes++;
    meter->struck_in = worker->optimism.rounds;
    atomic_store_explicit(&meter->strikes, strikes, memory_order_relaxed);
    if ((optimistic && total->strikes < strikes ? total->strikes : strikes) >= MOST_STRIKES)
        give_up(worker, total, optimistic ? worker->optimism.gvt.time : worker->context.now);
}

mw_step mw_meter_read(mw_worker *worker) {
    mw_meter *meter = &worker->meter;
    const mw_sim *sim = worker->sim;
    mw_meter_publish(worker);
    usage total = add_up(sim);
    uint64_t limit = sim->memory_limit;
    uint64_t bytes = (uint64_t)(total.events + total.state + total.history + total.garbage);
    if (bytes > worker->stats.counted_memory) worker->stats.counted_memory = bytes;
    mw_pressure before = meter->pressure;
    meter->pressure = bytes > limit ? MW_OVER_LIMIT : bytes > limit / 4 * 3 ? MW_TIGHT : MW_EASY;
    if (meter->pressure > before) worker->optimism.credit = 0;
    meter->due = false;
    /* The faster memory grows, the sooner the next reading. */
    bool urgent = bytes > limit || bytes > meter->last_bytes + limit / 64;
    meter->interval = (urgent ? meter->interval / 4 : meter->interval * 2) + 1;
    if (meter->interval > LONGEST_INTERVAL) meter->interval = LONGEST_INTERVAL;
    meter->countdown = meter->interval;
    meter->last_bytes = bytes;
    judge(worker, &total);
    if (!sim->config.weighs || worker->stage == mw_worker_done) return MW_AGAIN;
    meter->collecting =
        bytes - (uint64_t)total.history > limit ||
        (meter->pressure && meter->heap - meter->kept > limit / 16 / sim->config.threads);
    worker->context.count = meter->collecting;
    meter->weighing = true;
    meter->mode = (int)worker->mode;
    worker->mode = MW_INERT;
    return MW_WEIGH;
}

void mw_weigh(mw_context *context, size_t bytes) {
    mw_worker *worker = (mw_worker *)context;
    mw_meter *meter = &worker->meter;
    if (!meter->weighing) return;
    worker->mode = (mw_mode)meter->mode;
    meter->heap = bytes;
    if (meter->collecting || bytes < meter->kept) meter->kept = bytes;
    meter->weighing = false;
    mw_meter_publish(worker);
}

void mw_meter_add_payload(mw_worker *worker, size_t size) {
    mw_meter *meter = &worker->meter;
    meter->payloads += (int64_t)size;
    if (meter->payloads - meter->payloads_read < (int64_t)(worker->sim->memory_limit / 64)) return;
    meter->countdown = 0;
    meter->due = true;
    worker->optimism.credit = 0;
}
