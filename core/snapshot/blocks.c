#include "blocks.h"

#include "core/support/hash.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static const char FIRST_LINE[] = "moonwarp-snapshot 1\n";
enum { LINE_BYTES = sizeof FIRST_LINE - 1, NAME_BYTES = LINE_BYTES - 2, MOST_DIGITS = 9 };

void mw_blocks_fail(mw_blocks *self, const char *format, ...) {
    self->at = self->end = self->block;
    if (!mw_blocks_ok(self)) return;
    va_list arguments;
    va_start(arguments, format);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): it has just been started
    (void)vsnprintf(self->problem, sizeof self->problem, format, arguments);
    va_end(arguments);
}

void mw_blocks_fail_in_system(mw_blocks *self) {
    char reason[128];
    mw_blocks_fail(self, "%s", strerror_r(errno, reason, sizeof reason));
}

bool mw_blocks_expect(mw_blocks *self, bool condition, const char *what) {
    if (!condition) mw_blocks_fail(self, "it is damaged: %s in it is impossible", what);
    return mw_blocks_ok(self);
}

static void start(mw_blocks *self, int file, uint64_t size) {
    self->file = file;
    self->size = size;
    self->offset = self->checksum = 0;
    self->at = self->end = self->block;
    self->problem[0] = 0;
    if (file < 0) mw_blocks_fail_in_system(self);
}

static uint64_t next_checksum(const mw_blocks *self, size_t size) {
    return mw_hash_pair(self->checksum, mw_hash_bytes(self->block + MW_BLOCK_HEAD, size));
}

/* ---- Writing ---- */

static void write_fully(mw_blocks *self, const void *bytes, size_t size) {
    if (size > self->size - self->offset) mw_blocks_fail(self, "it is too large");
    for (const char *at = bytes; size && mw_blocks_ok(self);) {
        ssize_t count = pwrite(self->file, at, size, (off_t)self->offset);
        if (count < 0 && errno != EINTR) mw_blocks_fail_in_system(self);
        if (count < 0) continue;
        at += count;
        size -= (size_t)count;
        self->offset += (size_t)count;
    }
}

static void open_block(mw_blocks *self) {
    if (!mw_blocks_ok(self)) return;
    self->at = self->block + MW_BLOCK_HEAD;
    self->end = self->at + MW_BLOCK_BYTES;
}

static void write_block(mw_blocks *self) {
    if (!mw_blocks_ok(self)) return;
    uint32_t size = (uint32_t)(self->at - self->block - MW_BLOCK_HEAD);
    self->checksum = next_checksum(self, size);
    memcpy(self->block, &size, sizeof size);
    memcpy(self->block + sizeof size, &self->checksum, sizeof self->checksum);
    write_fully(self, self->block, MW_BLOCK_HEAD + (size_t)size);
    open_block(self);
}

void mw_blocks_start_writing(mw_blocks *self, int file, uint64_t most_bytes) {
    start(self, file, most_bytes);
    write_fully(self, FIRST_LINE, LINE_BYTES);
    open_block(self);
}

void mw_blocks_flush(mw_blocks *self) {
    if (self->at != self->block + MW_BLOCK_HEAD) write_block(self);
}

void mw_put_slowly(mw_blocks *self, const void *bytes, size_t size) {
    for (const char *rest = bytes; size && mw_blocks_ok(self);) {
        size_t room = (size_t)(self->end - self->at), count = size < room ? size : room;
        memcpy(self->at, rest, count);
        self->at += count;
        rest += count;
        size -= count;
        if (size) write_block(self);
    }
}

bool mw_blocks_end_writing(mw_blocks *self) {
    mw_blocks_flush(self);
    write_block(self);
    if (mw_blocks_ok(self) && fsync(self->file)) mw_blocks_fail_in_system(self);
    return mw_blocks_ok(self);
}

/* ---- Reading ---- */

static bool read_fully(mw_blocks *self, unsigned char *at, size_t size) {
    while (size && mw_blocks_ok(self)) {
        ssize_t count = pread(self->file, at, size, (off_t)self->offset);
        if (count < 0 && errno != EINTR) mw_blocks_fail_in_system(self);
        if (!count) mw_blocks_fail(self, "it is cut short");
        if (count <= 0) continue;
        at += count;
        size -= (size_t)count;
        self->offset += (size_t)count;
    }
    return mw_blocks_ok(self);
}

/* Returns the block's size, which is 0 for the closing one and after a problem. */
static uint32_t read_block(mw_blocks *self) {
    uint32_t size;
    uint64_t checksum;
    if (!read_fully(self, self->block, MW_BLOCK_HEAD)) return 0;
    memcpy(&size, self->block, sizeof size);
    memcpy(&checksum, self->block + sizeof size, sizeof checksum);
    if (!mw_blocks_expect(self, size <= MW_BLOCK_BYTES, "the size of a block") ||
        !read_fully(self, self->block + MW_BLOCK_HEAD, size))
        return 0;
    self->checksum = next_checksum(self, size);
    self->at = self->block + MW_BLOCK_HEAD;
    self->end = self->at + size;
    if (checksum != self->checksum) mw_blocks_fail(self, "it is damaged: a checksum is wrong");
    return mw_blocks_ok(self) ? size : 0;
}

bool mw_blocks_recognise(int file) {
    char name[NAME_BYTES];
    return pread(file, name, sizeof name, 0) == sizeof name &&
           memcmp(name, FIRST_LINE, sizeof name) == 0;
}

void mw_blocks_start_reading(mw_blocks *self, int file) {
    struct stat status = {0};
    start(self, file < 0 || fstat(file, &status) ? -1 : file, 0);
    self->size = (uint64_t)status.st_size;
    char line[NAME_BYTES + MOST_DIGITS + 2] = {0};
    size_t size = self->size < sizeof line - 1 ? self->size : sizeof line - 1;
    if (!read_fully(self, (unsigned char *)line, size)) return;
    self->offset = LINE_BYTES;
    if (memcmp(line, FIRST_LINE, size < LINE_BYTES ? size : LINE_BYTES) == 0) return;
    const char *version = line + NAME_BYTES;
    int digits = (int)strspn(version, "0123456789");
    if (memcmp(line, FIRST_LINE, NAME_BYTES) != 0)
        mw_blocks_fail(self, "it is damaged, or no file of a snapshot");
    else if (digits && version[digits] == '\n' && *version != '0')
        mw_blocks_fail(self, "it has format %.*s, which needs a newer Moonwarp", digits, version);
    mw_blocks_expect(self, false, "the version");
}

void mw_get_slowly(mw_blocks *self, void *bytes, size_t size) {
    for (char *rest = bytes; size;) {
        if (self->at == self->end && !mw_blocks_expect(self, read_block(self), "the end")) {
            memset(rest, 0, size);
            return;
        }
        size_t left = (size_t)(self->end - self->at), count = size < left ? size : left;
        memcpy(rest, self->at, count);
        self->at += count;
        rest += count;
        size -= count;
    }
}

size_t mw_get_count(mw_blocks *self, size_t each, uint64_t most) {
    uint64_t count = mw_get_varint(self, most);
    uint64_t unread = self->size > self->offset ? self->size - self->offset : 0;
    if (count > (unread + (uint64_t)(self->end - self->at)) / each)
        mw_blocks_fail(self, "it is cut short");
    return mw_blocks_ok(self) ? count : 0;
}

bool mw_blocks_end_reading(mw_blocks *self) {
    bool ends = self->at == self->end && !read_block(self) && self->offset == self->size;
    return mw_blocks_expect(self, ends, "the end");
}
