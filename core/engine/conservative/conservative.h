/* The conservative engine: workers handle the events of one window of time after another, in key
 * order and with no history. rounds.h says where a window ends. */
#ifndef MW_CORE_ENGINE_CONSERVATIVE_CONSERVATIVE_H
#define MW_CORE_ENGINE_CONSERVATIVE_CONSERVATIVE_H

#include "core/worker/engine.h"

extern const mw_engine mw_conservative_engine;

#endif
