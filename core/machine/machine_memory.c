#include "machine_memory.h"

#include "control_groups.h"

#include <stdio.h>
#include <unistd.h>

/* Without a limit, version 2 has "max", and version 1 a huge number. */
static void lower_to_group(void *argument, const char *folder, bool is_version_2) {
    mw_machine_memory *memory = argument;
    const char *name = is_version_2 ? "memory.max" : "memory.limit_in_bytes";
    int64_t bytes[2];
    if (!mw_read_cgroup_file(folder, name, bytes) || bytes[0] <= 0 ||
        (uint64_t)bytes[0] >= memory->bytes)
        return;
    memory->bytes = (uint64_t)bytes[0];
    (void)snprintf(memory->file, sizeof memory->file, "%s%s", folder, name);
}

void mw_find_machine_memory(const char *prefix, mw_machine_memory *memory) {
    long pages = sysconf(_SC_PHYS_PAGES);
    memory->bytes = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    memory->file[0] = 0;
    mw_visit_control_groups(&(mw_cgroup_search){prefix, "memory", lower_to_group, memory});
}
