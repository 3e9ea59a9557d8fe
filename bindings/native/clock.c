#include "clock.h"

#include "core/support/clock.h"

double mw_lua_nanoseconds(void) {
    return (double)mw_nanoseconds();
}
