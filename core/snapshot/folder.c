/* A snapshot's folder and its manifest. Renaming the manifest is the one step that changes which
 * snapshot the folder holds, and nothing is removed that is not named as a part. */
#include "blocks.h"
#include "core/support/clock.h"
#include "core/support/hash.h"
#include "snapshot.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char MANIFEST[] = "manifest", DRAFT[] = "manifest.new", LOCK[] = "moonwarp.lock";
enum { NAME_SIZE = 48, TOKEN_DIGITS = 16, MOST_PARTS = 1 << 30 };

static const char *path_of(char path[PATH_MAX], const char *folder, const char *name) {
    if (snprintf(path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX) *path = 0;
    return path;
}

/* Without O_NONBLOCK, a pipe in the place of a file would hang the run. */
static int open_in(const char *folder, const char *name, int flags) {
    char path[PATH_MAX];
    return open(path_of(path, folder, name), flags | O_CLOEXEC | O_NONBLOCK, 0666);
}

static bool exists_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    return access(path_of(path, folder, name), F_OK) == 0;
}

static bool fail_in_system(char *error) {
    char reason[128];
    (void)snprintf(error, MW_SNAPSHOT_ERROR, "%s", strerror_r(errno, reason, sizeof reason));
    return false;
}

static const char *next_name(DIR *listing) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is the caller's own
    const struct dirent *entry = readdir(listing);
    return entry ? entry->d_name : NULL;
}

/* ---- Claiming ---- */

static bool make_folders(const char *folder) {
    char path[PATH_MAX];
    path_of(path, folder, "");
    for (char *slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        if (mkdir(path, 0777) && errno != EEXIST && access(path, F_OK)) return false;
        *slash = '/';
    }
    return true;
}

static bool is_for_snapshots(const char *folder, DIR *listing) {
    if (exists_in(folder, LOCK)) return true;
    int manifest = open_in(folder, MANIFEST, O_RDONLY);
    bool recognised = manifest >= 0 && mw_blocks_recognise(manifest), empty = true;
    if (manifest >= 0) close(manifest);
    for (const char *name; empty && (name = next_name(listing));)
        empty = strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, LOCK) == 0;
    return recognised || empty;
}

int mw_folder_claim(const char *folder, char *error) {
    DIR *listing = make_folders(folder) ? opendir(folder) : NULL;
    if (!listing) return fail_in_system(error), -1;
    bool usable = is_for_snapshots(folder, listing);
    closedir(listing);
    (void)snprintf(error, MW_SNAPSHOT_ERROR, "it is not a snapshot, and is not empty");
    if (!usable) return -1;
    int lock = access(folder, W_OK) ? -1 : open_in(folder, LOCK, O_RDWR | O_CREAT);
    if (lock < 0) return fail_in_system(error), -1;
    /* Any other failure is that of a file system without locks. */
    if (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return lock;
    close(lock);
    (void)snprintf(error, MW_SNAPSHOT_ERROR, "another run is saving there");
    return -1;
}

bool mw_has_snapshot(const char *folder) {
    return exists_in(folder, MANIFEST);
}

/* ---- Parts ---- */

uint64_t mw_folder_token(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t instant = (uint64_t)now.tv_sec * MW_SECOND + (uint64_t)now.tv_nsec;
    return mw_hash_pair(instant, (uint64_t)getpid()) | 1;
}

int mw_folder_open_part(const char *folder, uint64_t token, uint32_t part, bool to_write) {
    char name[NAME_SIZE];
    (void)snprintf(name, sizeof name, MW_PART_NAME, token, part);
    return open_in(folder, name, to_write ? O_WRONLY | O_CREAT | O_EXCL : O_RDONLY);
}

/* 0 unless the name is that of a part. */
static uint64_t token_in(const char *name) {
    static const char start[] = "part-";
    if (strncmp(name, start, sizeof start - 1) != 0) return 0;
    const char *token = name + sizeof start - 1;
    if (strspn(token, "0123456789abcdef") != TOKEN_DIGITS || token[TOKEN_DIGITS] != '-') return 0;
    const char *number = token + TOKEN_DIGITS + 1;
    return *number && !number[strspn(number, "0123456789")] ? strtoull(token, NULL, 16) : 0;
}

void mw_folder_tidy(const char *folder) {
    char error[MW_SNAPSHOT_ERROR];
    mw_manifest kept = {0};
    /* A manifest that cannot be read here may be a newer release's, so its parts stay. */
    if (mw_has_snapshot(folder) && !mw_folder_read(folder, &kept, error)) return;
    mw_manifest_release(&kept);
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const char *name; (name = next_name(listing));) {
        uint64_t token = token_in(name);
        if ((token && token != kept.token) || strcmp(name, DRAFT) == 0)
            unlinkat(dirfd(listing), name, 0);
    }
    closedir(listing);
}

uint64_t mw_snapshot_hash(const void *bytes, size_t size) {
    return mw_hash_bytes(bytes, size);
}

/* ---- The manifest ---- */

static void put_manifest(mw_blocks *out, const mw_manifest *manifest) {
    MW_PUT(out, manifest->token);
    mw_put_varint(out, manifest->parts);
    mw_put_varint(out, manifest->seed);
    MW_PUT(out, manifest->warmup);
    MW_PUT(out, manifest->time);
    mw_put_varint(out, (uint64_t)manifest->reason);
    mw_put_varint(out, manifest->events);
    mw_put_sized(out, manifest->note, manifest->note_size);
}

/* Some file systems cannot sync a folder, and say so with EINVAL. */
static bool sync_folder(const char *folder) {
    int file = open_in(folder, ".", O_RDONLY);
    bool synced = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
    if (file >= 0) close(file);
    return synced;
}

/* Frees the blocks. */
static bool conclude(mw_blocks *blocks, char *error) {
    if (blocks->file >= 0 && close(blocks->file)) mw_blocks_fail_in_system(blocks);
    bool ok = mw_blocks_ok(blocks);
    if (!ok) (void)snprintf(error, MW_SNAPSHOT_ERROR, "%s: %s", MANIFEST, blocks->problem);
    free(blocks);
    return ok;
}

bool mw_folder_commit(const char *folder, const mw_manifest *manifest, char *error) {
    mw_blocks *out = malloc(sizeof *out);
    if (!out) return fail_in_system(error);
    mw_blocks_start_writing(out, open_in(folder, DRAFT, O_WRONLY | O_CREAT | O_TRUNC), UINT64_MAX);
    put_manifest(out, manifest);
    mw_blocks_end_writing(out);
    if (!conclude(out, error)) return false;
    char draft[PATH_MAX], path[PATH_MAX];
    /* The parts' names reach the disk before the manifest's, and that before old parts go. */
    if (!sync_folder(folder) ||
        rename(path_of(draft, folder, DRAFT), path_of(path, folder, MANIFEST)) ||
        !sync_folder(folder))
        return fail_in_system(error);
    return true;
}

static void get_manifest(mw_blocks *in, mw_manifest *manifest) {
    MW_GET(in, manifest->token);
    manifest->parts = (uint32_t)mw_get_varint(in, MOST_PARTS);
    manifest->seed = mw_get_varint(in, UINT64_MAX);
    MW_GET(in, manifest->warmup);
    MW_GET(in, manifest->time);
    manifest->reason = (mw_reason)mw_get_varint(in, MW_INTERRUPTED);
    manifest->events = mw_get_varint(in, UINT64_MAX);
    manifest->note_size = mw_get_count(in, 1, MW_MAX_PAYLOAD);
    mw_blocks_expect(in, manifest->parts, "the number of parts");
    mw_blocks_expect(in, manifest->time >= 0 && manifest->warmup >= 0, "a time");
    manifest->time += 0.0;
    char *note = malloc(manifest->note_size + 1);
    if (note)
        mw_get(in, note, manifest->note_size);
    else
        mw_blocks_fail_in_system(in);
    manifest->note = note;
    mw_blocks_end_reading(in);
}

bool mw_folder_read(const char *folder, mw_manifest *manifest, char *error) {
    *manifest = (mw_manifest){0};
    if (!exists_in(folder, ".")) return fail_in_system(error);
    (void)snprintf(error, MW_SNAPSHOT_ERROR, "it holds no snapshot");
    if (!mw_has_snapshot(folder)) return false;
    mw_blocks *in = malloc(sizeof *in);
    if (!in) return fail_in_system(error);
    mw_blocks_start_reading(in, open_in(folder, MANIFEST, O_RDONLY));
    get_manifest(in, manifest);
    if (conclude(in, error)) return true;
    mw_manifest_release(manifest);
    return false;
}

void mw_manifest_release(mw_manifest *manifest) {
    free((void *)manifest->note);
    manifest->note = NULL;
}
