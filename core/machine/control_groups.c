/* /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says
 * which part of that hierarchy can be seen, and where. What cannot be read sets no limit. */
#include "control_groups.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The process's group by version, from index 0; NULL if it has none. */
typedef struct groups {
    char *paths[2];
} groups;

static FILE *open_under(const char *prefix, const char *name) {
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, "%s%s", prefix, name);
    return length < PATH_MAX ? fopen(path, "re") : NULL;
}

static bool lists(char *list, const char *controller) {
    for (const char *item; (item = strsep(&list, ",\n"));)
        if (strcmp(item, controller) == 0) return true;
    return false;
}

/* A line is "number:controllers:path", and version 2 has no controllers. */
static groups read_groups(const char *prefix, const char *controller) {
    groups own = {0};
    FILE *file = open_under(prefix, "/proc/self/cgroup");
    if (!file) return own;
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, file) > 0;) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (!rest) continue;
        char **path = &own.paths[!*controllers];
        if (!*path && (!*controllers || lists(controllers, controller)))
            *path = strndup(rest, strcspn(rest, "\n"));
    }
    free(line);
    (void)fclose(file);
    return own;
}

/* Undoes the octal escapes of mountinfo, such as \040 for a space. */
static void unescape(char *text) {
    for (const char *from = text; (*text = *from); text++, from++) {
        if (*from != '\\' || strspn(from + 1, "01234567") < 3) continue;
        *text = (char)((from[1] - '0') * 64 + (from[2] - '0') * 8 + from[3] - '0');
        from += 3;
    }
}

/* The group's path below the mounted `root`. A group that lies elsewhere, as when a container is
 * shown only its own, gets the root itself. */
static const char *below(const char *root, const char *group) {
    size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);
    bool inside = strncmp(group, root, length) == 0 && group[length] == '/' && group[length + 1];
    return inside && strncmp(group + length, "/../", 4) != 0 ? group + length : "";
}

/* A line is "id parent device root mount-point options [tags] - type source super-options". */
static void visit_mount(const mw_cgroup_search *search, const groups *own, char *line) {
    char *tail = strstr(line, " - "), *fields[5];
    if (!tail) return;
    tail += 3;
    const char *type = strsep(&tail, " ");
    strsep(&tail, " ");
    bool second = strcmp(type, "cgroup2") == 0;
    if (!own->paths[second] ||
        !(second || (strcmp(type, "cgroup") == 0 && lists(tail, search->controller))))
        return;
    for (size_t i = 0; i < 5; i++)
        if (!(fields[i] = strsep(&line, " "))) return;
    unescape(fields[3]);
    unescape(fields[4]);

    const char *group = below(fields[3], own->paths[second]);
    for (const char *end = strchr(group, 0); end;
         end = memrchr(group, '/', (size_t)(end - group))) {
        char folder[PATH_MAX];
        int length = snprintf(folder, sizeof folder, "%s%s%.*s/", search->prefix, fields[4],
                              (int)(end - group), group);
        if (length < PATH_MAX) search->visit(search->argument, folder, second);
    }
}

void mw_visit_control_groups(const mw_cgroup_search *search) {
    FILE *mounts = open_under(search->prefix, "/proc/self/mountinfo");
    if (!mounts) return;
    groups own = read_groups(search->prefix, search->controller);
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, mounts) > 0;) visit_mount(search, &own, line);
    free(line);
    free(own.paths[0]);
    free(own.paths[1]);
    (void)fclose(mounts);
}

size_t mw_read_cgroup_file(const char *folder, const char *name, int64_t numbers[2]) {
    FILE *file = open_under(folder, name);
    if (!file) return 0;
    char text[64], *at = fgets(text, sizeof text, file), *end = NULL;
    (void)fclose(file);
    size_t count = 0;
    for (; at && count < 2; at = end, count++) {
        numbers[count] = strtoll(at, &end, 10);
        if (end == at) break;
    }
    return count;
}
