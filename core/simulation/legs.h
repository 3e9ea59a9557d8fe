/* The controlling thread's side of the engines that run legs (core/worker/plan.h). They need a
 * controller that can take snapshots, so the public interface does not offer them. Every rank makes
 * these calls alike, between phases. */
#ifndef MW_CORE_SIMULATION_LEGS_H
#define MW_CORE_SIMULATION_LEGS_H

#include "core/moonwarp.h"
#include "core/worker/plan.h"

#pragma GCC visibility push(default)
/* ffi: begin */

/* Like mw_sim_create, with the engine of this name. */
mw_sim *mw_sim_create_with(const mw_config *config, const char *engine, char *error,
                           size_t error_size);

/* How the last leg went for one worker. */
typedef struct mw_leg {
    bool asked;    /* mw_sim_interrupt was called */
    bool overshot; /* only the events before `bound` count, and the state is of no use */
    mw_key bound;
    double least_delay; /* of an event from another worker */
    double waited;      /* seconds */
    double cost;        /* nanoseconds an event, by the samples; 0 if there are none */
    uint64_t events, rounds, received;
    const mw_sample *samples; /* the latest, in no order; valid until the next leg */
    size_t sample_count;
} mw_leg;

/* For the next run phase. */
mw_status mw_sim_plan(mw_sim *sim, const mw_plan *plan);
/* Of the worker with this number. */
void mw_sim_leg(mw_sim *sim, uint32_t number, mw_leg *leg);

/* Call the first when the workers have written a snapshot, and the second before they read it
 * again: it takes the clock and the count of events back. */
void mw_sim_mark(mw_sim *sim);
void mw_sim_return_to_mark(mw_sim *sim);
/* With one rank: gives the LPs other owners, by id - 1. The workers must then read a snapshot. */
mw_status mw_sim_move(mw_sim *sim, const uint32_t *owners);

/* ffi: end */
#pragma GCC visibility pop

#endif
