/* The wall clock, for compiled Lua. */
#ifndef MW_BINDINGS_CLOCK_H
#define MW_BINDINGS_CLOCK_H

#pragma GCC visibility push(default)
/* ffi: begin */
double mw_lua_nanoseconds(void);
/* ffi: end */
#pragma GCC visibility pop

#endif
