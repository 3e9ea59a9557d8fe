#include "registry.h"

#include <string.h>

/* One line for each engine, by the name of its folder. The last takes any configuration. */
#define ENGINES(X)                                                                                 \
    X(sequential)                                                                                  \
    X(conservative)                                                                                \
    X(automatic)                                                                                   \
    X(timewarp)

#define DECLARE(name) extern const mw_engine mw_##name##_engine;
ENGINES(DECLARE)

static bool fits(const mw_engine *engine, const mw_config *config, const char *name) {
    return name ? strcmp(engine->name, name) == 0 : engine->is_wanted && engine->is_wanted(config);
}

const mw_engine *mw_engine_choose(const mw_config *config, const char *name) {
#define ENTRY(name) &mw_##name##_engine,
    static const mw_engine *const engines[] = {ENGINES(ENTRY) NULL};
    const mw_engine *const *engine = engines;
    while (engine[1] && !fits(*engine, config, name)) engine++;
    return *engine;
}
