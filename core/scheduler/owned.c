/* `owned`: no pool. The loop of engine/timewarp/loop.c takes events from the worker's own queue. */
#include "scheduler.h"

const mw_scheduler mw_owned_scheduler = {
    .name = "owned",
    .summary = "each worker runs only its own LPs, with no lock",
};
