/* Gives one worker what a snapshot holds for its LPs. If it has the LPs of the part with its own
 * number, it reads that; else it passes through every part that may hold some of them.
 *
 * What belongs to no LP (tallies, a stop) goes to the worker that has the part's first LP. Nothing
 * that is read is used before it is known to be something that a run could have made. */
#include "part.h"
#include "tallies.h"

#include <limits.h>
#include <unistd.h>

static const uint32_t NO_EVENT = UINT32_MAX;
enum { LEAST_METRIC_BYTES = 3, LEAST_TIMER_BYTES = 17, LEAST_LEVEL_BYTES = 17, STREAM_BYTES = 24 };

struct mw_part_reader {
    mw_worker *worker;
    const mw_parts *parts;
    bool shows_payloads;
    mw_share own;
    bool has_own_part;
    uint32_t loaded;           /* LPs */
    unsigned char *has_extras; /* a bit by id, which unlike the LP stays in the cache */

    uint32_t number, next_number; /* of parts */
    bool in_part;
    uint32_t id, lps_left;
    MW_VECTOR(uint32_t) events; /* by the part's numbers, this simulation's */
    MW_VECTOR(int32_t) metrics; /* likewise */
    MW_VECTOR(char) bytes;
    mw_blocks in;
};

static bool had_memory(mw_part_reader *self, bool had) {
    if (!had) mw_blocks_fail(&self->in, "out of memory");
    return mw_blocks_ok(&self->in);
}

static bool owns(const mw_part_reader *self, uint32_t id) {
    return mw_world_owner(&self->worker->world, id) == self->worker->number;
}

static bool is_past(const mw_part_reader *self, double time) {
    return time >= 0 && !signbit(time) && time <= self->worker->common->time;
}

/* Into `bytes`, with a zero after them. */
static bool get_sized(mw_part_reader *self) {
    size_t size = mw_get_count(&self->in, 1, MW_MAX_PAYLOAD);
    if (!had_memory(self, MW_RESERVE(self->bytes, size + 1))) return false;
    mw_get(&self->in, self->bytes.at, size);
    self->bytes.at[self->bytes.count = size] = 0;
    return mw_blocks_ok(&self->in);
}

static void show(mw_part_reader *self, uint32_t id) {
    mw_context *context = &self->worker->context;
    context->id = (int32_t)id;
    context->state = mw_world_state(&self->worker->world, mw_world_lp(&self->worker->world, id));
    context->bytes = self->bytes.at;
    context->size = self->bytes.count;
}

/* ---- The start of a part ---- */

static void close_part(mw_part_reader *self) {
    if (!self->parts->files && self->in.file >= 0) close(self->in.file);
    self->in.file = -1;
    self->in_part = false;
}

static mw_share open_part(mw_part_reader *self, uint32_t number) {
    const mw_parts *parts = self->parts;
    mw_blocks *in = &self->in;
    close_part(self);
    self->number = number;
    int file = parts->files ? parts->files[number]
                            : mw_folder_open_part(parts->folder, parts->token, number, false);
    mw_blocks_start_reading(in, file);
    uint64_t token;
    mw_share share;
    MW_GET(in, token);
    if (mw_get_varint(in, UINT32_MAX) != number || token != parts->token)
        mw_blocks_fail(in, "it has been replaced by another part");
    MW_GET(in, share);
    bool fits =
        share.first && share.first <= share.last && share.last <= self->worker->world.lp_count;
    return mw_blocks_expect(in, fits || !share.count, "an LP") ? share : (mw_share){0};
}

/* Names keep their order unless the model has changed, so the search starts at the same number. */
static uint32_t find_event(const mw_world *world, uint64_t hash, size_t number) {
    for (size_t i = 0, count = world->names.count; i < count; i++)
        if (world->names.at[(number + i) % count].hash == hash)
            return (uint32_t)((number + i) % count);
    return NO_EVENT;
}

static void get_model(mw_part_reader *self) {
    const mw_world *world = &self->worker->world;
    mw_blocks *in = &self->in;
    bool same = mw_get_varint(in, UINT64_MAX) == world->groups.count;
    for (size_t i = 0; same && i < world->groups.count; i++)
        same = mw_get_varint(in, UINT64_MAX) == world->groups.at[i].count &&
               mw_get_varint(in, UINT64_MAX) == world->groups.at[i].state_size &&
               mw_get_varint(in, 1) == world->groups.at[i].own_state;
    if (!same) mw_blocks_fail(in, "it is of another model, whose groups differ");
    size_t count = mw_get_count(in, sizeof(uint64_t), MW_MAX_EVENT_NAMES);
    for (self->events.count = 0; self->events.count < count;) {
        uint64_t hash;
        MW_GET(in, hash);
        uint32_t event = find_event(world, hash, self->events.count);
        if (!had_memory(self, MW_PUSH(self->events, event))) return;
    }
}

static void get_metrics(mw_part_reader *self, bool takes_tallies) {
    mw_worker *worker = self->worker;
    mw_blocks *in = &self->in;
    self->metrics.count = 0;
    for (size_t left = mw_get_count(in, LEAST_METRIC_BYTES, INT32_MAX / 4); left && get_sized(self);
         left--) {
        mw_metric_kind kind = (mw_metric_kind)mw_get_varint(in, MW_LEVEL);
        int32_t metric = mw_metric_number(&worker->common->metric_names, self->bytes.at, kind);
        if (had_memory(self, metric >= 0 && MW_PUSH(self->metrics, metric)) && mw_get_varint(in, 1))
            mw_get_tally(in, takes_tallies ? &worker->measurements.tallies : NULL,
                         mw_metric_position(metric));
    }
}

static void get_progress(mw_part_reader *self, bool takes_stop) {
    mw_worker *worker = self->worker;
    mw_blocks *in = &self->in;
    double last_time, stop = 0;
    MW_GET(in, last_time);
    bool stops = mw_get_varint(in, 1);
    if (stops) MW_GET(in, stop);
    if (!mw_blocks_expect(in, is_past(self, last_time) && is_past(self, stop), "a time")) return;
    worker->status.last_time = fmax(worker->status.last_time, last_time);
    if (!stops || !takes_stop) return;
    mw_stop_limit *limit = calloc(1, sizeof *limit);
    if (!limit) {
        had_memory(self, false);
        return;
    }
    limit->key = mw_key_after_time(stop);
    mw_stops_add(&worker->stops, limit);
}

/* Opens the next part that this worker needs. False after the last. */
static bool start_part(mw_part_reader *self) {
    uint32_t own_number = mw_job_number(self->worker);
    while (mw_blocks_ok(&self->in) && self->next_number < self->parts->count) {
        uint32_t number = self->next_number++;
        /* A part without LPs goes to the worker that its number gives. */
        bool is_assigned = number % mw_job_workers(self->worker->common) == own_number;
        if (self->has_own_part && !is_assigned) continue;
        mw_share share = open_part(self, number);
        bool may_overlap = self->has_own_part
                               ? number == own_number
                               : share.first <= self->own.last && self->own.first <= share.last;
        if (!(share.count ? may_overlap : is_assigned)) continue;
        bool takes_unowned = !share.count || owns(self, share.first);
        get_model(self);
        get_metrics(self, takes_unowned);
        get_progress(self, takes_unowned);
        self->id = 0;
        self->lps_left = share.count;
        self->in_part = true;
        return true;
    }
    return false;
}

/* ---- LPs. Where `extras` is NULL, the LP is another worker's. ---- */

static void get_timers(mw_part_reader *self, mw_lp_extras *extras) {
    mw_blocks *in = &self->in;
    size_t left = mw_get_count(in, LEAST_TIMER_BYTES, INT32_MAX / 2);
    if (extras) {
        self->has_extras[self->id / CHAR_BIT] |= (unsigned char)(1U << self->id % CHAR_BIT);
        self->worker->pending.cancelled_timers -= (int64_t)left;
        had_memory(self, mw_timers_reserve(&extras->timers, (uint32_t)left));
    }
    for (; left; left--) {
        mw_timer timer = {.handle = mw_get_varint(in, UINT64_MAX)};
        MW_GET(in, timer.time);
        MW_GET(in, timer.origin);
        if (!mw_blocks_expect(in, timer.handle, "a timer")) return;
        had_memory(self, !extras || mw_timers_add(&extras->timers, &timer));
    }
}

static void get_levels(mw_part_reader *self, mw_lp_extras *extras) {
    mw_blocks *in = &self->in;
    for (size_t left = mw_get_count(in, LEAST_LEVEL_BYTES, self->metrics.count); left; left--) {
        mw_level level = {.metric = self->metrics.at[mw_get_varint(in, self->metrics.count - 1)]};
        MW_GET(in, level.value);
        MW_GET(in, level.since);
        bool possible = mw_metric_kind_of(level.metric) == MW_LEVEL && is_past(self, level.since);
        if (!mw_blocks_expect(in, possible, "a level")) return;
        had_memory(self, !extras || MW_PUSH(extras->levels, level));
    }
}

static void get_streams(mw_part_reader *self, mw_lp_extras *extras) {
    mw_blocks *in = &self->in;
    for (size_t left = mw_get_count(in, STREAM_BYTES, INT32_MAX); left; left--) {
        uint64_t name;
        mw_random random;
        MW_GET(in, name);
        MW_GET(in, random);
        bool is_new = !extras || !mw_streams_find(&extras->streams, name);
        if (!mw_blocks_expect(in, is_new && (random.state[0] | random.state[1]), "a stream"))
            return;
        had_memory(self, !extras || mw_streams_add(&extras->streams, name, &random));
    }
}

/* With no record behind it, the tip is before every key of its time, and needs a checkpoint. A
 * cancelled timer may have taken an LP beyond the clock. */
static void set_tip(const mw_common *common, mw_lp *lp, double time) {
    time = fmin(time, common->time);
    if (common->engine->optimistic) lp->tip = (mw_lp_tip){0};
    lp->tip.key.time = time;
}

/* Returns whether the context shows a state for the model. */
static bool get_lp(mw_part_reader *self) {
    const mw_world *world = &self->worker->world;
    mw_blocks *in = &self->in;
    uint32_t step = (uint32_t)mw_get_varint(in, world->lp_count - self->id), id = self->id += step;
    mw_lp_core core;
    double time;
    MW_GET(in, core.random);
    MW_GET(in, core.digest);
    core.sent = mw_get_varint(in, UINT64_MAX);
    MW_GET(in, time);
    bool possible = step && (core.random.state[0] | core.random.state[1]) && !isnan(time);
    if (!mw_blocks_expect(in, possible, "an LP")) return false;
    mw_lp *lp = owns(self, id) ? mw_world_lp(world, id) : NULL;
    if (mw_get_varint(in, 1)) {
        mw_lp_extras *extras = lp ? mw_lp_need_extras(lp) : NULL;
        had_memory(self, extras || !lp);
        get_timers(self, extras);
        get_levels(self, extras);
        get_streams(self, extras);
    }
    if (!get_sized(self) || !lp) return false;
    const mw_lp_group *group = &world->groups.at[lp->group];
    bool fits = group->own_state || self->bytes.count == group->state_size;
    if (!mw_blocks_expect(in, fits && isnan(lp->tip.key.time), "an LP")) return false;
    self->loaded++;
    lp->core = core;
    set_tip(self->worker->common, lp, time);
    show(self, id);
    memcpy(self->worker->context.state, self->bytes.at, group->state_size);
    return group->own_state;
}

/* ---- Events ---- */

static bool is_pending_key(const mw_part_reader *self, const mw_key *key) {
    double sent = mw_key_send_time(key);
    bool has_origin =
        key->origin & MW_ZERO_DELAY ? mw_key_depth(key) - 1 < MW_MAX_DEPTH : sent < key->time;
    return has_origin && is_past(self, sent) && key->time >= self->worker->common->time;
}

static bool set_payload(mw_part_reader *self, mw_event *event) {
    mw_worker *worker = self->worker;
    size_t size = self->bytes.count;
    bool is_inline = size <= sizeof event->payload;
    bool fits = event->flags & MW_HAS_BYTES || (is_inline && size % sizeof(double) == 0);
    if (!mw_blocks_expect(&self->in, fits, "a payload")) return false;
    if (is_inline) {
        event->size = (uint8_t)size;
        mw_copy_short(event->payload.bytes, (const unsigned char *)self->bytes.at, size);
        /* The bits of some NaNs are a pointer to LuaJIT. */
        for (size_t i = 0; !(event->flags & MW_HAS_BYTES) && i < size / sizeof(double); i++)
            if (isnan(event->payload.numbers[i])) event->payload.numbers[i] = NAN;
        return true;
    }
    mw_blob *blob = event->payload.blob = mw_blob_copy(self->bytes.at, size);
    if (!blob) return had_memory(self, false);
    blob->hash = mw_hash_bytes(blob->bytes, size);
    event->flags |= MW_HAS_BLOB;
    worker->memory.payloads += (int64_t)size;
    atomic_store_explicit(&worker->common->has_blobs, true, memory_order_relaxed);
    return true;
}

/* Returns whether the context shows a payload for the model. */
static bool get_event(mw_part_reader *self, uint32_t target) {
    mw_worker *worker = self->worker;
    mw_blocks *in = &self->in;
    mw_event event = {.target = target};
    MW_GET(in, event.key.time);
    MW_GET(in, event.key.origin);
    event.key.sender = (uint32_t)mw_get_varint(in, worker->world.lp_count);
    event.key.sequence = (uint32_t)mw_get_varint(in, UINT32_MAX - 1);
    uint64_t name = mw_get_varint(in, MW_MAX_EVENT_NAMES);
    uint64_t kind = mw_get_varint(in, MW_STORED_BYTES + MW_STORED_TIMER);
    if (!get_sized(self) || !owns(self, target)) return false;
    bool is_timer = kind & MW_STORED_TIMER;
    event.flags =
        (uint8_t)((kind & MW_STORED_BYTES ? MW_HAS_BYTES : 0) | (is_timer ? MW_IS_TIMER : 0));
    /* Each timer in a set has one event, and the others' have been cancelled. */
    worker->pending.cancelled_timers += is_timer;
    if (MW_UNLIKELY(name >= self->events.count || !is_pending_key(self, &event.key) ||
                    (is_timer && !(self->has_extras[target / CHAR_BIT] >> target % CHAR_BIT & 1))))
        return mw_blocks_expect(in, false, "an event");
    if (!self->parts->is_own && !mw_world_handles(&worker->world, target, self->events.at[name]))
        mw_blocks_fail(in, "event #%" PRIu64 " waits for LP %" PRIu32 ", which has no such handler",
                       name, target);
    event.name = (uint16_t)self->events.at[name];
    if (!mw_blocks_ok(in) || !set_payload(self, &event)) return false;
    mw_pending_push(worker, &event);
    if (!had_memory(self, !mw_is_aborted(worker->common))) return false;
    if (!self->shows_payloads || !(kind & MW_STORED_BYTES)) return false;
    show(self, target);
    return true;
}

/* ---- The whole ---- */

/* Drops all that initialising made. A tip's time of NaN marks an LP that is yet to be read. */
static void empty_worker(mw_part_reader *self) {
    mw_worker *worker = self->worker;
    char error[128];
    mw_queue *fresh = mw_create_queue(worker->common, error, sizeof error);
    if (!fresh) {
        had_memory(self, false);
        return;
    }
    mw_destroy_queue(worker->common, worker->pending.queue);
    mw_pending_use(worker, fresh);
    worker->pending.cancelled_timers = worker->memory.payloads = 0;
    mw_tallies_release(&worker->measurements.tallies);
    mw_stop_limits_free(worker->stops.list);
    worker->stops.list = NULL;
    for (uint32_t id = 0; mw_worker_next_lp(worker, &id);) {
        mw_lp *lp = mw_world_lp(&worker->world, id);
        mw_lp_release_extras(lp);
        lp->tip.key.time = NAN;
    }
}

mw_part_reader *mw_part_read(mw_context *context, const mw_parts *parts, bool shows_payloads) {
    mw_part_reader *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    self->worker = (mw_worker *)context;
    self->has_extras = calloc(self->worker->world.lp_count / CHAR_BIT + 1, 1);
    had_memory(self, self->has_extras);
    self->parts = parts;
    self->shows_payloads = shows_payloads;
    self->own = mw_share_of(self->worker);
    self->in.file = -1;
    uint32_t number = mw_job_number(self->worker);
    if (number < parts->count && mw_blocks_ok(&self->in)) {
        mw_share share = open_part(self, number);
        self->has_own_part = memcmp(&share, &self->own, sizeof share) == 0;
    }
    empty_worker(self);
    return self;
}

mw_part_item mw_part_next(mw_part_reader *self) {
    mw_blocks *in = &self->in;
    while (mw_blocks_ok(in) && (self->in_part || start_part(self))) {
        if (self->lps_left) {
            self->lps_left--;
            if (get_lp(self)) return MW_PART_STATE;
            continue;
        }
        uint32_t target = (uint32_t)mw_get_varint(in, self->worker->world.lp_count);
        if (target && get_event(self, target)) return MW_PART_PAYLOAD;
        if (!target && mw_blocks_end_reading(in)) close_part(self);
    }
    return MW_PART_END;
}

bool mw_part_end_reading(mw_part_reader *self, char *error) {
    bool whole = !self->in_part && self->next_number == self->parts->count;
    mw_blocks_expect(&self->in, !whole || self->worker->pending.cancelled_timers >= 0, "a timer");
    bool ok =
        mw_blocks_expect(&self->in, whole && self->loaded == self->own.count, "a list of LPs");
    if (!ok) mw_part_error(error, self->parts->token, self->number, self->in.problem);
    close_part(self);
    free(self->has_extras);
    free(self->events.at);
    free(self->metrics.at);
    free(self->bytes.at);
    free(self);
    return ok;
}
