/* A handler's sends and timers. */
#include "memory_limit.h"
#include "messages.h"
#include "pending.h"
#include "step.h"

/* Checks a send and gives it its key. Whatever the mode, a send that passes takes a sequence. */
MW_INLINE mw_status make_key(mw_worker *worker, int32_t to, double delay, int32_t name,
                             mw_key *key) {
    if (MW_UNLIKELY(worker->mode >= MW_PROBING))
        return worker->mode == MW_PROBING ? MW_FINISHING : MW_FAILED;
    if (MW_UNLIKELY((uint32_t)to - 1 >= worker->world.lp_count)) return MW_BAD_TARGET;
    if (MW_UNLIKELY(!(delay >= 0))) return MW_BAD_DELAY;
    if (MW_UNLIKELY(!mw_world_handles(&worker->world, (uint32_t)to, (uint32_t)name)))
        return MW_BAD_EVENT;
    double now = worker->context.now, time = now + delay;
    uint64_t origin = mw_time_bits(now);
    if (time == now) {
        uint64_t depth = mw_key_depth(&worker->focus.event->key) + 1;
        if (MW_UNLIKELY(depth > MW_MAX_DEPTH)) return MW_TOO_DEEP;
        origin = MW_ZERO_DELAY + depth;
    }
    uint32_t sequence = (uint32_t)worker->focus.core->sent;
    if (MW_UNLIKELY(sequence == UINT32_MAX)) return MW_TOO_DEEP;
    worker->focus.core->sent++;
    *key = (mw_key){time, origin, (uint32_t)worker->context.id, sequence};
    return MW_OK;
}

MW_INLINE uint32_t owner_of(const mw_worker *worker, uint32_t id) {
    bool in_block = id - worker->messages.block_first < worker->messages.block_count;
    return in_block ? worker->messages.address : mw_world_owner(&worker->world, id);
}

/* `entry` is a new one for the send. */
MW_INLINE void log_send(mw_worker *worker, mw_entry *entry, const mw_key *key, uint32_t owner) {
    entry->key = *key;
    worker->stats.sent++;
    if (owner != worker->messages.address) worker->stats.sent_remote++;
}

/* False, with the simulation aborted, if memory ran out. */
MW_INLINE bool log_if_due(mw_worker *worker, const mw_key *key, uint32_t to, uint32_t owner) {
    if (worker->mode != MW_LOGGED) return true;
    mw_entry *entry = mw_step_note(worker, MW_SENT, to);
    if (entry) log_send(worker, entry, key, owner);
    return entry != NULL;
}

/* Takes over the event's blob. */
static mw_status route(mw_worker *worker, const mw_event *event) {
    uint32_t owner = owner_of(worker, event->target);
    if (!log_if_due(worker, &event->key, event->target, owner)) {
        mw_event_release(NULL, event);
        return MW_NO_MEMORY;
    }
    if (owner == worker->messages.address)
        mw_pending_push(worker, event);
    else
        mw_post(worker, owner, event);
    return worker->mode == MW_INERT ? MW_NO_MEMORY : MW_OK;
}

/* Whether the event can be built in its place in the worker's own queue. */
MW_INLINE bool is_local_default(const mw_worker *worker, uint32_t to) {
    return worker->pending.is_default && owner_of(worker, to) == worker->messages.address;
}

/* That place. NULL, with the simulation aborted, if memory ran out. */
MW_INLINE mw_event *reserve_local(mw_worker *worker, const mw_key *key, uint32_t to) {
    if (!log_if_due(worker, key, to, worker->messages.address)) return NULL;
    mw_event *slot = mw_default_reserve_usual(mw_pending_default(worker), key->time);
    if (MW_UNLIKELY(!slot)) slot = mw_default_reserve(mw_pending_default(worker), key);
    if (MW_UNLIKELY(!slot)) mw_out_of_memory(worker);
    return slot;
}

/* The sign and payload of a NaN depend on how it was computed, and must not reach the digest. */
static double canonical(double number) {
    return MW_UNLIKELY(number != number) ? NAN : number;
}

MW_INLINE void fill(mw_event *event, const mw_key *key, int32_t to, int32_t name, uint8_t flags,
                    int32_t count, double a, double b, double c, double d) {
    event->key = *key;
    event->target = (uint32_t)to;
    event->name = (uint16_t)name;
    event->size = (uint8_t)((size_t)count * sizeof a);
    event->flags = flags;
    if (!count) return;
    event->payload.numbers[0] = canonical(a);
    event->payload.numbers[1] = canonical(b);
    event->payload.numbers[2] = canonical(c);
    event->payload.numbers[3] = canonical(d);
}

MW_INLINE mw_status send_numbers(mw_worker *worker, int32_t to, double delay, int32_t name,
                                 uint8_t flags, mw_key *key, int32_t count, double a, double b,
                                 double c, double d) {
    if (MW_UNLIKELY((uint32_t)count > 4)) return MW_INVALID;
    mw_status status = make_key(worker, to, delay, name, key);
    if (MW_UNLIKELY(status != MW_OK || worker->mode == MW_MUTED)) return status;
    if (is_local_default(worker, (uint32_t)to)) {
        mw_event *slot = reserve_local(worker, key, (uint32_t)to);
        if (MW_UNLIKELY(!slot)) return MW_NO_MEMORY;
        fill(slot, key, to, name, flags, count, a, b, c, d);
        return MW_OK;
    }
    mw_event event = {0};
    fill(&event, key, to, name, flags, count, a, b, c, d);
    return route(worker, &event);
}

/* An event's payload is hashed as whole words, so it is padded with zeros. */
MW_INLINE void fill_bytes(mw_event *event, const mw_key *key, int32_t to, int32_t name,
                          uint8_t flags, const void *bytes, size_t size, mw_blob *blob) {
    *event = (mw_event){*key, (uint32_t)to, (uint16_t)name, 0, flags | MW_HAS_BYTES, {{0}}};
    if (blob) {
        event->flags |= MW_HAS_BLOB;
        event->payload.blob = blob;
        return;
    }
    event->size = (uint8_t)size;
    mw_copy_short(event->payload.bytes, bytes, size);
}

static mw_blob *make_blob(mw_worker *worker, uint32_t to, const void *bytes, size_t size) {
    mw_common *common = worker->common;
    mw_blob *blob = mw_blob_copy(bytes, size);
    if (!blob) return NULL;
    blob->hash = mw_hash_bytes(bytes, size);
    if (mw_world_owner(&worker->world, to) < common->config.threads)
        mw_memory_add_payload(worker, size);
    if (!atomic_load_explicit(&common->has_blobs, memory_order_relaxed))
        atomic_store(&common->has_blobs, true);
    return blob;
}

MW_INLINE mw_status send_bytes(mw_worker *worker, int32_t to, double delay, int32_t name,
                               uint8_t flags, mw_key *key, const void *bytes, size_t size) {
    if (size > MW_MAX_PAYLOAD) return MW_TOO_LARGE;
    mw_status status = make_key(worker, to, delay, name, key);
    if (status != MW_OK || worker->mode == MW_MUTED) return status;
    mw_event event, *slot;
    bool fits = size <= sizeof event.payload;
    mw_blob *blob = fits ? NULL : make_blob(worker, (uint32_t)to, bytes, size);
    if (!fits && !blob) return mw_out_of_memory(worker);
    if (!is_local_default(worker, (uint32_t)to)) {
        fill_bytes(&event, key, to, name, flags, bytes, size, blob);
        return route(worker, &event);
    }
    if ((slot = reserve_local(worker, key, (uint32_t)to))) {
        fill_bytes(slot, key, to, name, flags, bytes, size, blob);
        return MW_OK;
    }
    free(blob);
    return MW_NO_MEMORY;
}

MW_OUTLINE static mw_status send_unusual(mw_worker *worker, int32_t to, double delay, int32_t event,
                                         int32_t count, double a, double b, double c, double d) {
    mw_key key;
    return send_numbers(worker, to, delay, event, 0, &key, count, a, b, c, d);
}

/* What a usual send has to see to: nothing, the owner of its target, or that and the history. */
typedef enum path { SOLE, ROUTED, LOGGED } path;

/* A slot for a send, with its entry made; NULL, with nothing changed, if that needs a call. */
MW_INLINE mw_event *reserve_routed(mw_worker *worker, bool logged, const mw_key *key, uint32_t to) {
    mw_history *history = &worker->history;
    if (logged && MW_UNLIKELY(!mw_log_has_room(&history->log, sizeof(mw_entry)))) return NULL;
    uint32_t owner = owner_of(worker, to);
    mw_event *slot = owner == worker->messages.address
                         ? mw_default_reserve_usual(mw_pending_default(worker), key->time)
                         : mw_outbox_reserve_usual(&worker->messages.outbox, owner, key);
    if (logged && MW_LIKELY(slot))
        log_send(worker, mw_log_note(&history->log, history->record, MW_SENT, to), key, owner);
    return slot;
}

/* The usual send is valid, has a delay and finds a slot at once. It needs no call. Returns that
 * slot and sets the key; NULL, with nothing changed, for any other send. */
MW_INLINE mw_event *reserve_usual(mw_worker *worker, path way, int32_t to, double delay,
                                  int32_t event, mw_key *key) {
    double now = worker->context.now;
    mw_lp_core *core = worker->focus.core;
    *key = (mw_key){now + delay, mw_time_bits(now), (uint32_t)worker->context.id,
                    (uint32_t)core->sent};
    mw_event *slot = NULL;
    if (MW_LIKELY(key->time > now && key->sequence != UINT32_MAX &&
                  (uint32_t)to - 1 < worker->world.lp_count &&
                  mw_world_handles(&worker->world, (uint32_t)to, (uint32_t)event)))
        slot = way != SOLE ? reserve_routed(worker, way == LOGGED, key, (uint32_t)to)
                           : mw_default_reserve_usual(mw_pending_default(worker), key->time);
    if (MW_LIKELY(slot)) core->sent++;
    return slot;
}

MW_INLINE mw_status send_usual(mw_worker *worker, path way, int32_t to, double delay, int32_t event,
                               int32_t count, double a, double b, double c, double d) {
    mw_key key;
    mw_event *slot =
        (uint32_t)count <= 4 ? reserve_usual(worker, way, to, delay, event, &key) : NULL;
    if (MW_UNLIKELY(!slot)) return send_unusual(worker, to, delay, event, count, a, b, c, d);
    fill(slot, &key, to, event, 0, count, a, b, c, d);
    return MW_OK;
}

MW_OUTLINE static mw_status send_logged(mw_worker *worker, int32_t to, double delay, int32_t event,
                                        int32_t count, double a, double b, double c, double d) {
    if (MW_UNLIKELY(worker->mode != MW_LOGGED || !worker->pending.is_default))
        return send_unusual(worker, to, delay, event, count, a, b, c, d);
    return send_usual(worker, LOGGED, to, delay, event, count, a, b, c, d);
}

MW_OUTLINE static mw_status send_routed(mw_worker *worker, int32_t to, double delay, int32_t event,
                                        int32_t count, double a, double b, double c, double d) {
    if (MW_UNLIKELY(!worker->pending.is_default))
        return send_unusual(worker, to, delay, event, count, a, b, c, d);
    return send_usual(worker, ROUTED, to, delay, event, count, a, b, c, d);
}

mw_status mw_send(mw_context *context, int32_t to, double delay, int32_t event, int32_t count,
                  double a, double b, double c, double d) {
    mw_worker *worker = (mw_worker *)context;
    if (worker->mode != MW_DIRECT) return send_logged(worker, to, delay, event, count, a, b, c, d);
    if (!worker->pending.is_sole_default)
        return send_routed(worker, to, delay, event, count, a, b, c, d);
    return send_usual(worker, SOLE, to, delay, event, count, a, b, c, d);
}

MW_OUTLINE static mw_status send_unusual_bytes(mw_worker *worker, int32_t to, double delay,
                                               int32_t event, const void *bytes, size_t size) {
    mw_key key;
    return send_bytes(worker, to, delay, event, 0, &key, bytes, size);
}

mw_status mw_send_bytes(mw_context *context, int32_t to, double delay, int32_t event,
                        const void *bytes, size_t size) {
    mw_worker *worker = (mw_worker *)context;
    mw_key key;
    mw_event *slot = NULL;
    if (size <= sizeof slot->payload && worker->mode == MW_DIRECT && worker->pending.is_default)
        slot = worker->pending.is_sole_default
                   ? reserve_usual(worker, SOLE, to, delay, event, &key)
                   : reserve_usual(worker, ROUTED, to, delay, event, &key);
    if (!slot) return send_unusual_bytes(worker, to, delay, event, bytes, size);
    fill_bytes(slot, &key, to, event, 0, bytes, size, NULL);
    return MW_OK;
}

/* Makes the event just sent, if it was, a pending timer. */
static double arm(mw_worker *worker, mw_status status, const mw_key *key) {
    if (status != MW_OK) return -status;
    mw_timer timer = {worker->focus.core->sent, key->time, key->origin};
    if (worker->mode == MW_MUTED) return (double)timer.handle;
    mw_lp_extras *extras = mw_lp_need_extras(worker->focus.lp);
    if (!extras || !mw_timers_add(&extras->timers, &timer)) return -mw_out_of_memory(worker);
    if (worker->mode == MW_LOGGED) {
        mw_entry *entry = mw_step_note(worker, MW_TIMER_SET, 0);
        if (!entry) return -MW_NO_MEMORY;
        entry->timer = timer;
    }
    return (double)timer.handle;
}

double mw_after(mw_context *context, double delay, int32_t event, int32_t count, double a, double b,
                double c, double d) {
    mw_worker *worker = (mw_worker *)context;
    mw_key key = {0};
    mw_status status =
        send_numbers(worker, context->id, delay, event, MW_IS_TIMER, &key, count, a, b, c, d);
    return arm(worker, status, &key);
}

double mw_after_bytes(mw_context *context, double delay, int32_t event, const void *bytes,
                      size_t size) {
    mw_worker *worker = (mw_worker *)context;
    mw_key key = {0};
    mw_status status =
        send_bytes(worker, context->id, delay, event, MW_IS_TIMER, &key, bytes, size);
    return arm(worker, status, &key);
}

bool mw_cancel(mw_context *context, double handle) {
    mw_worker *worker = (mw_worker *)context;
    if (worker->mode == MW_INERT || !(handle >= 1 && handle <= 0x1p53) || handle != floor(handle))
        return false;
    if (worker->mode == MW_MUTED) {
        mw_history *history = &worker->history;
        return history->answers.count && history->answers.at[--history->answers.count];
    }
    mw_lp_extras *extras = worker->focus.lp->extras;
    mw_timer timer = {0};
    bool pending = extras && mw_timers_remove(&extras->timers, (uint64_t)handle, &timer);
    /* Finishing only asks. There is room, since the timer has just left. */
    if (worker->mode == MW_PROBING) return pending && mw_timers_add(&extras->timers, &timer);
    worker->pending.cancelled_timers += pending;
    if (worker->mode == MW_LOGGED) {
        mw_entry *entry = mw_step_note(worker, pending ? MW_TIMER_CANCELLED : MW_TIMER_MISSED, 0);
        if (entry) entry->timer = timer;
    }
    return pending;
}
