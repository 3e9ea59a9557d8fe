/* The memory of control groups, in made-up copies of /proc and /sys. */
#include "core/machine/machine_memory.h"
#include "tests/check.h"

#include <ftw.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VERSION_2 "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
#define VERSION_1                                                                                  \
    "31 1 0:27 / /sys/fs/cgroup rw - tmpfs tmpfs rw\n"                                             \
    "32 31 0:28 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"                                  \
    "33 31 0:29 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,hugetlb,memory\n"                    \
    "34 31 0:30 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"

static char root[] = "/tmp/moonwarp-memory-XXXXXX";

static void put(const char *name, const char *text) {
    char path[512];
    (void)snprintf(path, sizeof path, "%s%s", root, name);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind;
    return walk->level ? remove(path) : 0;
}

static void start(const char *groups, const char *mounts) {
    CHECK(nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS) == 0);
    if (groups) put("/proc/self/cgroup", groups);
    if (mounts) put("/proc/self/mountinfo", mounts);
}

static bool finds(uint64_t bytes, const char *file) {
    mw_machine_memory memory;
    mw_find_machine_memory(root, &memory);
    return memory.bytes == bytes && *memory.file && strcmp(memory.file + strlen(root), file) == 0;
}

static bool finds_physical_memory(void) {
    mw_machine_memory memory;
    mw_find_machine_memory(root, &memory);
    return !*memory.file &&
           memory.bytes == (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
}

static void test_slurm_in_version_2(void) {
    start("0::/slurm/job_7/step_0/task_0\n", VERSION_2);
    put("/sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n");
    put("/sys/fs/cgroup/slurm/job_8/memory.max", "1000\n");
    CHECK(finds_physical_memory());
    put("/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "9000\n");
    put("/sys/fs/cgroup/slurm/job_7/memory.max", "5000\n");
    put("/sys/fs/cgroup/slurm/memory.max", "7000\n");
    CHECK(finds(5000, "/sys/fs/cgroup/slurm/job_7/memory.max"));
    put("/sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "4000\n");
    CHECK(finds(4000, "/sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max"));
}

static void test_both_versions(void) {
    start("5:cpu:/other\n4:hugetlb,memory:/user/a:b.scope\n0::/unit\n", VERSION_1);
    put("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n");
    put("/sys/fs/cgroup/cpu/user/memory.limit_in_bytes", "1000\n");
    CHECK(finds_physical_memory());
    put("/sys/fs/cgroup/memory/user/memory.limit_in_bytes", "8000\n");
    CHECK(finds(8000, "/sys/fs/cgroup/memory/user/memory.limit_in_bytes"));
    put("/sys/fs/cgroup/memory/user/a:b.scope/memory.limit_in_bytes", "6000\n");
    CHECK(finds(6000, "/sys/fs/cgroup/memory/user/a:b.scope/memory.limit_in_bytes"));
    put("/sys/fs/cgroup/unified/unit/memory.max", "3000\n");
    CHECK(finds(3000, "/sys/fs/cgroup/unified/unit/memory.max"));
}

static void test_containers(void) {
    start("0::/\n", VERSION_2);
    put("/sys/fs/cgroup/memory.max", "2000\n");
    CHECK(finds(2000, "/sys/fs/cgroup/memory.max"));

    const char *mount = "9 1 0:9 /box\\134x2d1 /my\\040groups ro - cgroup none rw,memory\n";
    start("3:memory:/box\\x2d1/inner\n", mount);
    put("/my groups/memory.limit_in_bytes", "7000\n");
    put("/my groups/inner/memory.limit_in_bytes", "6000\n");
    CHECK(finds(6000, "/my groups/inner/memory.limit_in_bytes"));
    put("/proc/self/cgroup", "3:memory:/box\\x2d10/inner\n");
    CHECK(finds(7000, "/my groups/memory.limit_in_bytes"));
}

static void test_missing_and_odd_files(void) {
    start(NULL, NULL);
    CHECK(finds_physical_memory());
    start(NULL, VERSION_2);
    CHECK(finds_physical_memory());
    start("nonsense\n1:memory\n0::/a", "\n - \n - cgroup\n1 2 - cgroup2\n" VERSION_2);
    put("/sys/fs/cgroup/a/memory.max", "");
    CHECK(finds_physical_memory());
}

int main(void) {
    CHECK(mkdtemp(root));
    test_slurm_in_version_2();
    test_both_versions();
    test_containers();
    test_missing_and_odd_files();
    start(NULL, NULL);
    return rmdir(root);
}
