/* LuaJIT's `pow`. */
#ifndef MW_BINDINGS_POW_H
#define MW_BINDINGS_POW_H

/* Makes x^2 the same compiled and interpreted, in every Lua state of the process. */
void native_bind_pow(void);

#endif
