/* What a worker can tell of its LPs between runs. It changes nothing. */
#include "core/worker/pending.h"
#include "inspect.h"

/* `list` is a heap with the latest key on top, so that the earliest `room` are what it keeps. */
typedef struct listing {
    const mw_world *world;
    uint32_t id;
    mw_pending *list;
    size_t room, count;
} listing;

uint64_t mw_memory_limit(const mw_context *context) {
    return ((const mw_worker *)context)->common->memory_limit;
}

bool mw_owns(const mw_context *context, int32_t id) {
    const mw_worker *worker = (const mw_worker *)context;
    return (uint32_t)id - 1 < worker->world.lp_count &&
           mw_world_owner(&worker->world, (uint32_t)id) == worker->number;
}

void mw_upcoming_lps(const mw_context *context, uint32_t ids[MW_UPCOMING]) {
    const mw_worker *worker = (const mw_worker *)context;
    const mw_default *queue = mw_pending_default(worker);
    ptrdiff_t known = worker->pending.is_default ? queue->end - queue->next : 0;
    for (ptrdiff_t i = 0; i < MW_UPCOMING; i++)
        ids[i] = i < known ? queue->next[i].event->target : 0;
}

static bool is_cancelled(const mw_world *world, const mw_event *event) {
    if (!(event->flags & MW_IS_TIMER)) return false;
    mw_timers *timers = &mw_world_lp(world, event->target)->extras->timers;
    mw_timer timer;
    /* Putting it back needs no memory, since it has just left. */
    return !(mw_timers_fire(timers, &event->key, &timer) && mw_timers_add(timers, &timer));
}

static mw_pending describe(const mw_event *event) {
    const mw_blob *blob = mw_event_blob(event);
    mw_pending pending = {
        .key = event->key,
        .id = (int32_t)event->target,
        .event = event->name,
        .timer = event->flags & MW_IS_TIMER,
        .count = event->flags & MW_HAS_BYTES ? -1 : (int32_t)(event->size / sizeof(double)),
        .blob = blob ? blob->bytes : NULL,
        .size = blob ? blob->size : event->size};
    memcpy(pending.numbers, event->payload.bytes, event->size);
    return pending;
}

static int by_key(const void *a, const void *b) {
    const mw_key *left = &((const mw_pending *)a)->key, *right = &((const mw_pending *)b)->key;
    return mw_key_less(right, left) - mw_key_less(left, right);
}

static void keep_if_early(void *argument, const mw_event *event) {
    listing *kept = argument;
    if ((kept->id && event->target != kept->id) || is_cancelled(kept->world, event)) return;
    mw_pending *heap = kept->list;
    size_t hole = kept->count++;
    if (hole < kept->room) {
        for (; hole && mw_key_less(&heap[(hole - 1) / 2].key, &event->key); hole = (hole - 1) / 2)
            heap[hole] = heap[(hole - 1) / 2];
    } else {
        if (!kept->room || !mw_key_less(&event->key, &heap[0].key)) return;
        hole = 0;
        for (size_t child = 1; child < kept->room; child = hole * 2 + 1) {
            if (child + 1 < kept->room && by_key(&heap[child], &heap[child + 1]) < 0) child++;
            if (!mw_key_less(&event->key, &heap[child].key)) break;
            heap[hole] = heap[child];
            hole = child;
        }
    }
    heap[hole] = describe(event);
}

size_t mw_list_pending(mw_context *context, int32_t id, mw_pending *list, size_t room) {
    mw_worker *worker = (mw_worker *)context;
    listing kept = {&worker->world, (uint32_t)id, list, room, 0};
    worker->pending.queue->type->each(worker->pending.queue, keep_if_early, &kept);
    if (room) qsort(list, kept.count < room ? kept.count : room, sizeof *list, by_key);
    return kept.count;
}

void mw_worker_load(const mw_context *context, mw_load *load) {
    const mw_worker *worker = (const mw_worker *)context;
    const uint32_t *samples = worker->common->load;
    *load = (mw_load){.least_delay = worker->messages.least_delay};
    for (uint32_t id = 0; samples && mw_worker_next_lp(worker, &id);) {
        load->in_total += samples[id - 1];
        if (samples[id - 1] <= load->most) continue;
        load->most = samples[id - 1];
        load->busiest = (int32_t)id;
    }
}

void mw_sum_costs(const mw_context *context, double *sums, size_t count) {
    const mw_worker *worker = (const mw_worker *)context;
    const mw_common *common = worker->common;
    for (uint32_t id = 0; common->load && mw_worker_next_lp(worker, &id);)
        sums[(id - 1) * count / worker->world.lp_count] +=
            common->spent ? (double)common->spent[id - 1] : common->load[id - 1];
}
