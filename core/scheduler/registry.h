/* The list of schedulers, and the checks of their settings. */
#ifndef MW_CORE_SCHEDULER_REGISTRY_H
#define MW_CORE_SCHEDULER_REGISTRY_H

#include "scheduler.h"

#pragma GCC visibility push(default)
/* ffi: begin */
struct mw_scheduler;

/* The registered schedulers, from index 0, which is the default; NULL past the last. */
const struct mw_scheduler *mw_scheduler_at(size_t index);
/* ffi: end */
#pragma GCC visibility pop

/* The default for NULL; NULL if there is none of that name. */
const mw_scheduler *mw_scheduler_find(const char *name);
/* The configuration's scheduler; NULL, with the reason in `error`, if there is no such scheduler or
 * a setting does not go with it. */
const mw_scheduler *mw_scheduler_choose(const mw_config *config, char *error, size_t error_size);

#endif
