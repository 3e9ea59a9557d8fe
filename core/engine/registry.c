#include "registry.h"

/* One line for each engine, by the name of its folder. The last takes any configuration. */
#define ENGINES(X)                                                                                 \
    X(sequential)                                                                                  \
    X(timewarp)

#define DECLARE(name) extern const mw_engine mw_##name##_engine;
ENGINES(DECLARE)

const mw_engine *mw_engine_choose(const mw_config *config) {
#define ENTRY(name) &mw_##name##_engine,
    static const mw_engine *const engines[] = {ENGINES(ENTRY) NULL};
    const mw_engine *const *engine = engines;
    while (engine[1] && !(*engine)->is_wanted(config)) engine++;
    return *engine;
}
