/* Writes one worker's part, a block at a time. It changes nothing that a run depends on. */
#include "part.h"
#include "tallies.h"

#include <unistd.h>

struct mw_part_writer {
    mw_worker *worker;
    uint64_t token;
    uint32_t number;
    uint32_t id; /* of the latest LP */
    bool borrowed, ended;
    mw_blocks out;
};

static void put_model(mw_blocks *out, const mw_world *world) {
    mw_put_varint(out, world->groups.count);
    for (size_t i = 0; i < world->groups.count; i++) {
        mw_put_varint(out, world->groups.at[i].count);
        mw_put_varint(out, world->groups.at[i].state_size);
        mw_put_varint(out, world->groups.at[i].own_state);
    }
    mw_put_varint(out, world->names.count);
    for (size_t i = 0; i < world->names.count; i++) MW_PUT(out, world->names.at[i].hash);
}

static void put_metrics(mw_blocks *out, const mw_worker *worker) {
    const mw_metric_names *names = &worker->common->metric_names;
    const mw_tallies *tallies = &worker->measurements.tallies;
    mw_put_varint(out, names->list.count);
    for (size_t i = 0; i < names->list.count; i++) {
        const mw_metric_name *name = &names->list.at[i];
        const mw_tally *tally = mw_tally_at(tallies, i);
        mw_put_sized(out, name->text, strlen(name->text));
        mw_put_varint(out, (uint64_t)name->kind);
        mw_put_varint(out, tally != NULL);
        if (tally) mw_put_tally(out, tally);
    }
}

/* A stop holds from the end of its instant, which a snapshot may lie within. */
static void put_progress(mw_blocks *out, const mw_worker *worker) {
    double stop = INFINITY;
    for (const mw_stop_limit *limit = worker->stops.list; limit; limit = limit->next)
        stop = fmin(stop, limit->key.time);
    MW_PUT(out, worker->status.last_time);
    mw_put_varint(out, worker->stops.list != NULL);
    if (worker->stops.list) MW_PUT(out, stop);
}

mw_part_writer *mw_part_write(mw_context *context, const mw_parts *parts) {
    mw_part_writer *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    mw_worker *worker = self->worker = (mw_worker *)context;
    mw_blocks *out = &self->out;
    self->token = parts->token;
    self->number = mw_job_number(worker);
    self->borrowed = parts->files != NULL;
    int file = parts->files ? parts->files[self->number]
                            : mw_folder_open_part(parts->folder, parts->token, self->number, true);
    mw_blocks_start_writing(out, file, parts->most_bytes ? parts->most_bytes : UINT64_MAX);
    mw_share share = mw_share_of(worker);
    MW_PUT(out, self->token);
    mw_put_varint(out, self->number);
    MW_PUT(out, share);
    mw_blocks_flush(out); /* so that other workers can learn cheaply whether they need the rest */
    put_model(out, &worker->world);
    put_metrics(out, worker);
    put_progress(out, worker);
    return self;
}

static void put_extras(mw_blocks *out, const mw_lp_extras *extras) {
    mw_put_varint(out, extras->timers.count);
    for (uint32_t i = 0; i < extras->timers.capacity; i++) {
        const mw_timer *timer = &extras->timers.slots[i];
        if (!timer->handle) continue;
        mw_put_varint(out, timer->handle);
        MW_PUT(out, timer->time);
        MW_PUT(out, timer->origin);
    }
    mw_put_varint(out, extras->levels.count);
    for (size_t i = 0; i < extras->levels.count; i++) {
        const mw_level *level = &extras->levels.at[i];
        mw_put_varint(out, mw_metric_position(level->metric));
        MW_PUT(out, level->value);
        MW_PUT(out, level->since);
    }
    mw_put_varint(out, extras->streams.count);
    for (size_t i = 0; i < extras->streams.count; i++) {
        MW_PUT(out, extras->streams.at[i].name);
        MW_PUT(out, extras->streams.at[i].random);
    }
}

/* A cancelled timer's event is written too, since finding out would miss the cache three times. */
static void put_event(void *argument, const mw_event *event) {
    mw_blocks *out = argument;
    if (!mw_blocks_ok(out)) return;
    mw_put_varint(out, event->target);
    MW_PUT(out, event->key.time);
    MW_PUT(out, event->key.origin);
    mw_put_varint(out, event->key.sender);
    mw_put_varint(out, event->key.sequence);
    mw_put_varint(out, event->name);
    mw_put_varint(out, (event->flags & MW_HAS_BYTES ? MW_STORED_BYTES : 0U) +
                           (event->flags & MW_IS_TIMER ? MW_STORED_TIMER : 0U));
    const mw_blob *blob = mw_event_blob(event);
    mw_put_sized(out, blob ? blob->bytes : event->payload.bytes, blob ? blob->size : event->size);
}

int32_t mw_part_next_state(mw_part_writer *self) {
    mw_worker *worker = self->worker;
    mw_blocks *out = &self->out;
    for (uint32_t last = self->id; mw_blocks_ok(out) && mw_worker_next_lp(worker, &self->id);
         last = self->id) {
        mw_lp *lp = mw_world_lp(&worker->world, self->id);
        const mw_lp_group *group = &worker->world.groups.at[lp->group];
        mw_put_varint(out, self->id - last);
        MW_PUT(out, lp->core.random);
        MW_PUT(out, lp->core.digest);
        mw_put_varint(out, lp->core.sent);
        MW_PUT(out, lp->tip.key.time);
        mw_put_varint(out, lp->extras != NULL);
        if (lp->extras) put_extras(out, lp->extras);
        if (group->own_state) return worker->context.id = (int32_t)self->id;
        mw_put_sized(out, mw_world_state(&worker->world, lp), group->state_size);
    }
    self->ended = true;
    worker->pending.queue->type->each(worker->pending.queue, put_event, out);
    mw_put_varint(out, 0);
    return 0;
}

void mw_part_put_state(mw_part_writer *self, const void *bytes, size_t size) {
    if (size > MW_MAX_PAYLOAD) mw_blocks_fail(&self->out, "a state can hold at most 1 GiB");
    mw_put_sized(&self->out, bytes, size);
}

uint64_t mw_part_end_writing(mw_part_writer *self, char *error) {
    mw_blocks *out = &self->out;
    if (!self->ended) mw_blocks_fail(out, "it was left unfinished");
    mw_blocks_end_writing(out);
    /* A borrowed file may have held a longer part. */
    if (self->borrowed && mw_blocks_ok(out) && ftruncate(out->file, (off_t)out->offset))
        mw_blocks_fail_in_system(out);
    if (!self->borrowed && out->file >= 0 && close(out->file)) mw_blocks_fail_in_system(out);
    uint64_t size = mw_blocks_ok(out) ? out->offset : 0;
    if (!size) mw_part_error(error, self->token, self->number, out->problem);
    free(self);
    return size;
}
