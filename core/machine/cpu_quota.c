#include "cpu_quota.h"

#include "control_groups.h"

#include <math.h>

/* A quota is a time in each period. Without one, version 2 has "max", and version 1 has -1. */
static void lower_to_group(void *argument, const char *folder, bool is_version_2) {
    double *cores = argument;
    int64_t quota[2], period[2];
    if (is_version_2) {
        if (mw_read_cgroup_file(folder, "cpu.max", quota) < 2) return;
        period[0] = quota[1];
    } else if (!mw_read_cgroup_file(folder, "cpu.cfs_quota_us", quota) ||
               !mw_read_cgroup_file(folder, "cpu.cfs_period_us", period)) {
        return;
    }
    if (quota[0] > 0 && period[0] > 0) *cores = fmin(*cores, (double)quota[0] / (double)period[0]);
}

double mw_cpu_quota(const char *prefix) {
    double cores = INFINITY;
    mw_visit_control_groups(&(mw_cgroup_search){prefix, "cpu", lower_to_group, &cores});
    return cores;
}
