/* Gives the kernel's clock as a double, since the FFI would box a 64-bit integer. */
#include "clock.h"

#include "core/support/clock.h"

double mw_lua_nanoseconds(void) {
    return (double)mw_nanoseconds();
}
