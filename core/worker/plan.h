/* Legs. The conservative and the automatic engine make a run in legs: run phases for each of which
 * the controlling thread gives a plan, and then reads how it went. */
#ifndef MW_CORE_WORKER_PLAN_H
#define MW_CORE_WORKER_PLAN_H

#include "queues/event.h"

/* ffi: begin */

/* Zero means the default in every field. */
typedef struct mw_plan {
    bool timewarp;    /* else windows; only the automatic engine has the choice */
    uint32_t workers; /* the first so many of the threads have all the LPs; not on ranks */
    bool has_cores;   /* one for each of those, so they need not be quick to sleep */
    double lookahead; /* of windows. Above 0, the leg may overshoot */
    bool can_go_back; /* so it may also overshoot in order to end sooner */
    double seconds;   /* after which the leg ends as if interrupted */
    bool repeats;     /* events that have been committed: it ends at `bound`, and no sooner */
    mw_key bound;
} mw_plan;

/* One event, and what it cost. */
typedef struct mw_sample {
    uint32_t id, sender;
    double delay;
    float nanoseconds;
    float events; /* that it stands for */
} mw_sample;

/* ffi: end */

#endif
