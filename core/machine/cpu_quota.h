/* Finding how many cores' worth of time this process can have. Any thread may call it. */
#ifndef MW_CORE_MACHINE_CPU_QUOTA_H
#define MW_CORE_MACHINE_CPU_QUOTA_H

#pragma GCC visibility push(default)
/* ffi: begin */
/* The least quota of the process's control group and its ancestors, in cores; infinite if none has
 * one. Every path that is read begins with `prefix`: "" except in tests. */
double mw_cpu_quota(const char *prefix);
/* ffi: end */
#pragma GCC visibility pop

#endif
