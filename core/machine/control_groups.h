/* The control groups that limit this process, in versions 1 and 2. Any thread may call these. */
#ifndef MW_CORE_MACHINE_CONTROL_GROUPS_H
#define MW_CORE_MACHINE_CONTROL_GROUPS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct mw_cgroup_search {
    const char *prefix;     /* of every path that is read: "" except in tests */
    const char *controller; /* in version 1 */
    /* Takes the folder, with its slash, of the process's group or of an ancestor. */
    void (*visit)(void *argument, const char *folder, bool is_version_2);
    void *argument;
} mw_cgroup_search;

void mw_visit_control_groups(const mw_cgroup_search *search);
/* Returns how many whole numbers the file begins with, up to two. */
size_t mw_read_cgroup_file(const char *folder, const char *name, int64_t numbers[2]);

#endif
