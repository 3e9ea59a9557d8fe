#include "memory_limit.h"

#include "core/machine/machine_memory.h"

#include <stdio.h>

/* Enough GVT rounds for every rollback to be done, and its anti-messages heard. */
enum { MOST_OVERRUNS = 8 };
enum { LONGEST_INTERVAL = 256 };

typedef struct usage {
    int64_t events, state, history, garbage;
    uint32_t overruns; /* the fewest of any worker */
} usage;

/* Room for words, with a path among them. */
enum { LIMIT_TEXT = PATH_MAX + 96, MESSAGE = LIMIT_TEXT + 160 };

uint64_t mw_automatic_memory_limit(void) {
    mw_machine_memory memory;
    mw_find_machine_memory("", &memory);
    return memory.bytes / 4 * 3;
}

/* The limit and, if it is the automatic one, where that came from. */
static const char *describe_limit(const mw_common *common, char text[LIMIT_TEXT]) {
    int length = snprintf(text, LIMIT_TEXT, "%.1fM", (double)common->memory_limit / (1 << 20));
    if (common->config.memory_limit) return text;
    mw_machine_memory memory;
    mw_find_machine_memory("", &memory);
    (void)snprintf(text + length, (size_t)(LIMIT_TEXT - length), " (3/4 of the %s%s)",
                   *memory.file ? "control group's limit in " : "machine's memory", memory.file);
    return text;
}

bool mw_memory_admits_lps(mw_common *common) {
    uint32_t ranks = common->config.network ? common->config.network->ranks : 1;
    size_t each = mw_lp_size(common->engine->optimistic) + common->engine->lp_size;
    if (common->world.lp_count / ranks * each <= common->memory_limit) return true;
    char message[MESSAGE], limit[LIMIT_TEXT];
    (void)snprintf(message, sizeof message, "%u LPs need more than the memory_limit of %s",
                   common->world.lp_count, describe_limit(common, limit));
    mw_set_error(common, message);
    return false;
}

static size_t lp_bytes(const mw_common *common) {
    const mw_world *world = &common->world;
    size_t bytes = world->slot_count * (world->stride + common->engine->lp_size);
    for (size_t i = 0; i < world->groups.count; i++) {
        const mw_lp_group *group = &world->groups.at[i];
        if (group->states) bytes += group->slot_count * mw_state_stride(group->state_size);
    }
    return bytes;
}

static void store(_Atomic int64_t *field, size_t value) {
    atomic_store_explicit(field, (int64_t)value, memory_order_relaxed);
}

void mw_memory_publish(mw_worker *worker) {
    mw_memory_use *memory = &worker->memory;
    if (!worker->pending.queue) return;
    memory->payloads_published = memory->payloads;
    store(&memory->events,
          worker->pending.queue->count * sizeof(mw_event) + (size_t)memory->payloads);
    store(&memory->state, memory->kept + memory->saved_states);
    store(&memory->history, mw_log_bytes(&worker->history.log));
    store(&memory->garbage, memory->heap - memory->kept);
}

static usage add_up(const mw_common *common) {
    usage total = {.state = (int64_t)lp_bytes(common), .overruns = UINT32_MAX};
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_memory_use *memory = &common->workers[i]->memory;
        total.events += atomic_load_explicit(&memory->events, memory_order_relaxed);
        total.state += atomic_load_explicit(&memory->state, memory_order_relaxed);
        total.history += atomic_load_explicit(&memory->history, memory_order_relaxed);
        total.garbage += atomic_load_explicit(&memory->garbage, memory_order_relaxed);
        uint32_t overruns = atomic_load_explicit(&memory->overruns, memory_order_relaxed);
        if (i < common->gvt.workers && overruns < total.overruns) total.overruns = overruns;
    }
    if (total.events < 0) total.events = 0;
    return total;
}

MW_OUTLINE static void give_up(mw_worker *worker, const usage *total, double time) {
    const double unit = 1 << 20;
    char message[MESSAGE], limit[LIMIT_TEXT];
    (void)snprintf(message, sizeof message,
                   "the model needs more than the memory_limit of %s by time %.9g: %.1fM for "
                   "pending events and %.1fM for state",
                   describe_limit(worker->common, limit), time, (double)total->events / unit,
                   (double)total->state / unit);
    mw_abort(worker->common, message);
    worker->stage = mw_worker_done;
}

/* What is needed leaves out the history and whatever may be garbage. */
static void count_overrun(mw_worker *worker, const usage *total, double time) {
    mw_memory_use *memory = &worker->memory;
    bool optimistic = worker->mode == MW_LOGGED;
    uint32_t overruns = atomic_load_explicit(&memory->overruns, memory_order_relaxed);
    if ((uint64_t)(total->events + total->state) <= worker->common->memory_limit)
        overruns = 0;
    else if (!optimistic)
        overruns += MOST_OVERRUNS / 2;
    else if (memory->checked_in != worker->stats.gvt_rounds &&
             mw_log_live(&worker->history.log) <= 1)
        overruns++;
    memory->checked_in = worker->stats.gvt_rounds;
    atomic_store_explicit(&memory->overruns, overruns, memory_order_relaxed);
    if ((optimistic && total->overruns < overruns ? total->overruns : overruns) >= MOST_OVERRUNS)
        give_up(worker, total, time);
}

/* The worker's stage from MW_WEIGH until the answer. */
static mw_step fail_unanswered(mw_worker *worker) {
    mw_abort(worker->common, "MW_WEIGH was not answered with mw_weigh");
    return mw_worker_done(worker);
}

mw_step mw_memory_check(mw_worker *worker, double time) {
    mw_memory_use *memory = &worker->memory;
    const mw_common *common = worker->common;
    mw_memory_publish(worker);
    usage total = add_up(common);
    uint64_t limit = common->memory_limit;
    uint64_t bytes = (uint64_t)(total.events + total.state + total.history + total.garbage);
    if (bytes > worker->stats.counted_memory) worker->stats.counted_memory = bytes;
    mw_pressure before = memory->pressure;
    memory->pressure = bytes > limit ? MW_OVER_LIMIT : bytes > limit / 4 * 3 ? MW_TIGHT : MW_AMPLE;
    if (memory->pressure > before) worker->credit = 0;
    memory->due = false;
    /* The faster memory grows, the sooner the next check. */
    bool urgent = bytes > limit || bytes > memory->last_bytes + limit / 64;
    memory->interval = (urgent ? memory->interval / 4 : memory->interval * 2) + 1;
    if (memory->interval > LONGEST_INTERVAL) memory->interval = LONGEST_INTERVAL;
    memory->countdown = memory->interval;
    memory->last_bytes = bytes;
    count_overrun(worker, &total, time);
    if (!common->config.weighs || worker->stage == mw_worker_done) return MW_AGAIN;
    memory->collecting =
        bytes - (uint64_t)total.history > limit ||
        (memory->pressure && memory->heap - memory->kept > limit / 16 / common->config.threads);
    worker->context.count = memory->collecting;
    memory->stage = worker->stage;
    worker->stage = fail_unanswered;
    memory->mode = (int)worker->mode;
    worker->mode = MW_INERT;
    return MW_WEIGH;
}

void mw_weigh(mw_context *context, size_t bytes) {
    mw_worker *worker = (mw_worker *)context;
    mw_memory_use *memory = &worker->memory;
    if (worker->stage != fail_unanswered) return;
    worker->stage = memory->stage;
    worker->mode = (mw_mode)memory->mode;
    memory->heap = bytes;
    if (memory->collecting || bytes < memory->kept) memory->kept = bytes;
    mw_memory_publish(worker);
}

void mw_memory_add_payload(mw_worker *worker, size_t size) {
    mw_memory_use *memory = &worker->memory;
    memory->payloads += (int64_t)size;
    if (memory->payloads - memory->payloads_published <
        (int64_t)(worker->common->memory_limit / 64))
        return;
    memory->countdown = 0;
    memory->due = true;
    worker->credit = 0;
}
