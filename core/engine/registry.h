/* The list of engines. */
#ifndef MW_CORE_ENGINE_REGISTRY_H
#define MW_CORE_ENGINE_REGISTRY_H

#include "core/worker/engine.h"

/* The engine of this name or, if that is NULL, the first that the configuration asks for. The last
 * in the list if there is no such engine. */
const mw_engine *mw_engine_choose(const mw_config *config, const char *name);

#endif
