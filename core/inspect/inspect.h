/* Looking into a simulation and changing it by hand: what a prompt needs beyond running.
 * None of it adds to the event loop. Only the workers of this process are covered. */
#ifndef MW_CORE_INSPECT_INSPECT_H
#define MW_CORE_INSPECT_INSPECT_H

#include "core/moonwarp.h"
#include "queues/event.h"

#pragma GCC visibility push(default)
/* ffi: begin */

/* ---- The controlling thread, between phases ---- */

/* The least pending key, which may be a cancelled timer's. False if there is none. */
bool mw_sim_least_key(mw_sim *sim, mw_key *key);
/* The key of the step whose failure ended the simulation. False if no step failed. */
bool mw_sim_failed_key(const mw_sim *sim, mw_key *key);
/* For a replay, which ends at a key: the time and reason with which the original got there. */
void mw_sim_set_clock(mw_sim *sim, double time, mw_reason reason);
/* Replaces the events that a group handles, which may include names added since it was. */
mw_status mw_sim_set_handlers(mw_sim *sim, size_t group, const uint32_t *events, size_t count);

/* ---- A worker, in a run phase ---- */

/* Ends the phase before `bound`. Every worker must call it alike before its first step; a sole
 * worker of the sequential engine may also call it from a handler. */
void mw_end_before(mw_context *context, const mw_key *bound);
/* Has the clock go on to the phase's end even if the events run out before. */
void mw_reach_end(mw_context *context);
/* The key of the event being handled. */
const mw_key *mw_event_key(const mw_context *context);
/* Whether that event is being replayed after a rollback, with its actions muted. */
bool mw_is_coasting(const mw_context *context);

enum { MW_UPCOMING = 6 };
/* For prefetching: the LPs of the events that will probably come next; 0 where that is not known.
 */
void mw_upcoming_lps(const mw_context *context, uint32_t ids[MW_UPCOMING]);

/* ---- A worker, in an idle phase ---- */

typedef struct mw_pending {
    mw_key key;
    int32_t id, event;
    bool timer;
    int32_t count; /* as in mw_context */
    double numbers[4];
    const void *blob; /* the bytes, unless they fit in `numbers`; valid until the next run */
    size_t size;
} mw_pending;

typedef struct mw_load {
    int32_t busiest;         /* 0 if nothing was sampled */
    uint64_t most, in_total; /* samples of that LP's events, and of all the worker's */
    double least_delay;      /* of an event from another worker */
} mw_load;

/* That of its rank, given or automatic. */
uint64_t mw_memory_limit(const mw_context *context);
bool mw_owns(const mw_context *context, int32_t id);
/* Writes the earliest `room` of the worker's events for an LP, or for any if `id` is 0, in key
 * order, and returns how many there are in all. Cancelled timers are left out. */
size_t mw_list_pending(mw_context *context, int32_t id, mw_pending *list, size_t room);
/* How the worker's committed events were spread over its LPs, if the engine samples them. */
void mw_worker_load(const mw_context *context, mw_load *load);
/* Adds the cost of each of the worker's LPs, in time or else in events, to one of `count` sums,
 * which stand for equal ranges of ids. */
void mw_sum_costs(const mw_context *context, double *sums, size_t count);

/* Call after changing an LP's state or handlers, so that no rollback replays from before. */
void mw_state_changed(mw_context *context, int32_t id);
/* Between these two, mw_send and mw_send_bytes send from outside the model, at the simulation's
 * time, as sender 0, and only to the worker's own LPs. `sequence` must differ between sends. */
void mw_begin_outside(mw_context *context, uint32_t sequence);
void mw_end_outside(mw_context *context);
/* Every worker must call it for such a send without delay: the events that follow from that may
 * have lesser keys than others of the same time that are already committed. */
void mw_reopen_instant(mw_context *context);

/* ---- Steps that do not end: the controlling thread, during a phase ---- */

typedef struct mw_stuck {
    mw_key key;
    int32_t id, group, event;
    uint64_t serial;
} mw_stuck;

/* Finds the earliest step that has been in the model's hands since the last call, which must have
 * had the same `serials`, one a worker. Call it after mw_sim_wait. It may take 10 ms. */
bool mw_sim_find_stuck(mw_sim *sim, uint64_t *serials, mw_stuck *stuck);
/* Ends the phase by ending its threads where they are, and destroys the simulation. A thread is
 * ended only in generated code or in the library that holds the address `interpreter`, where it can
 * hold no lock; what it was working on there must never be touched again. False, with nothing
 * freed, if some thread stayed elsewhere, such as in a system call. */
bool mw_sim_halt(mw_sim *sim, uintptr_t interpreter);

/* ffi: end */
#pragma GCC visibility pop

#endif
