/* The list of engines. */
#ifndef MW_CORE_ENGINE_REGISTRY_H
#define MW_CORE_ENGINE_REGISTRY_H

#include "core/worker/engine.h"

/* The first engine that the configuration asks for. */
const mw_engine *mw_engine_choose(const mw_config *config, const char *name);

#endif
