/* Catches Ctrl-C, and the signals that ask a run to save a snapshot. */
#ifndef MW_BINDINGS_SIGNALS_H
#define MW_BINDINGS_SIGNALS_H

#include <lua.h>

/* Adds its functions to the table on top of the stack. */
void native_open_signals(lua_State *L);

#endif
