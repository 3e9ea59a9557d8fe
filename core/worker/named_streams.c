/* A handler's named random streams. A step that must not change the LP draws from copies: coasting
 * forward gets them from the event's record, and finishing makes them as it goes. */
#include "step.h"

static mw_random seeded(const mw_worker *worker, uint64_t name) {
    mw_random random;
    mw_random_seed(&random, worker->common->config.seed, name);
    mw_random_seed(&random, mw_random_bits(&random), (uint64_t)worker->context.id);
    return random;
}

/* The LP's own, made if need be. NULL if memory ran out. */
static mw_named_random *own_stream(mw_worker *worker, uint64_t name) {
    mw_lp_extras *extras = mw_lp_need_extras(worker->focus.lp);
    if (!extras) return NULL;
    mw_named_random *stream = mw_streams_find(&extras->streams, name);
    if (stream) return stream;
    mw_random start = seeded(worker, name);
    return mw_streams_add(&extras->streams, name, &start);
}

static bool note_once(mw_worker *worker, mw_named_random *stream) {
    uint64_t step = worker->context.serial * MW_MAX_THREADS + worker->number;
    if (stream->noted_in == step) return true;
    mw_entry *entry = mw_step_note(worker, MW_STREAM_USED, 0);
    if (!entry) return false;
    entry->stream.name = stream->name;
    entry->stream.random = stream->random;
    stream->noted_in = step;
    return true;
}

mw_random *mw_named_stream(mw_context *context, const char *name) {
    mw_worker *worker = (mw_worker *)context;
    if (worker->mode == MW_INERT || !context->id) return NULL;
    uint64_t hash = mw_hash_bytes(name, strlen(name));
    bool is_copy = worker->mode == MW_MUTED || worker->mode == MW_PROBING;
    mw_named_random *stream = is_copy ? mw_streams_find(&worker->history.streams, hash) : NULL;
    if (stream) return &stream->random;
    if (worker->mode == MW_MUTED) return NULL;
    stream = own_stream(worker, hash);
    if (stream && is_copy) stream = mw_streams_add(&worker->history.streams, hash, &stream->random);
    if (!stream) mw_out_of_memory(worker);
    if (!stream || (worker->mode == MW_LOGGED && !note_once(worker, stream))) return NULL;
    return &stream->random;
}
