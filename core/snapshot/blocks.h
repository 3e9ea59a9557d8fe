/* The container of every file in a snapshot: a first line with the format's version, and then
 * blocks, each with a checksum that also covers all before it. docs/formats.md has the layout.
 *
 * The first problem sticks. After it a writer writes nothing and a reader gives zeros, so a caller
 * need check only before it acts on what it has read. One thread at a time may use an mw_blocks. */
#ifndef MW_CORE_SNAPSHOT_BLOCKS_H
#define MW_CORE_SNAPSHOT_BLOCKS_H

#include "core/support/vector.h"

#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are stored as they lie");

enum { MW_BLOCK_HEAD = 12, MW_BLOCK_BYTES = 1 << 16, MW_PROBLEM_SIZE = 256 };

typedef struct mw_blocks {
    int file;
    uint64_t offset;   /* in the file, of the next block */
    uint64_t size;     /* of the file when reading; the most that it may have when writing */
    uint64_t checksum; /* of the latest block */
    unsigned char *at, *end;
    char problem[MW_PROBLEM_SIZE]; /* empty if there is none */
    unsigned char block[MW_BLOCK_HEAD + MW_BLOCK_BYTES];
} mw_blocks;

__attribute__((format(printf, 2, 3))) void mw_blocks_fail(mw_blocks *self, const char *format, ...);
/* Fails with the text of errno. */
void mw_blocks_fail_in_system(mw_blocks *self);
/* Fails unless `condition` holds of what was read. Returns whether all is well so far. */
bool mw_blocks_expect(mw_blocks *self, bool condition, const char *what);
/* Whether the file starts as one of a snapshot does, in any version. */
bool mw_blocks_recognise(int file);

/* A negative `file` fails with errno. */
void mw_blocks_start_writing(mw_blocks *self, int file, uint64_t most_bytes);
void mw_put_slowly(mw_blocks *self, const void *bytes, size_t size);
/* Ends the present block. */
void mw_blocks_flush(mw_blocks *self);
/* Writes the closing block, and waits until all is on the disk. */
bool mw_blocks_end_writing(mw_blocks *self);

void mw_blocks_start_reading(mw_blocks *self, int file);
void mw_get_slowly(mw_blocks *self, void *bytes, size_t size);
/* A count of things that take at least `each` bytes, and so must fit in what is left of the file.
 */
size_t mw_get_count(mw_blocks *self, size_t each, uint64_t most);
/* Checks that the closing block comes next, and then nothing. */
bool mw_blocks_end_reading(mw_blocks *self);

static inline bool mw_blocks_ok(const mw_blocks *self) {
    return !self->problem[0];
}

MW_INLINE void mw_put(mw_blocks *self, const void *bytes, size_t size) {
    if (MW_UNLIKELY(size > (size_t)(self->end - self->at))) {
        mw_put_slowly(self, bytes, size);
    } else if (size) {
        memcpy(self->at, bytes, size);
        self->at += size;
    }
}

MW_INLINE void mw_get(mw_blocks *self, void *bytes, size_t size) {
    if (MW_UNLIKELY(size > (size_t)(self->end - self->at))) {
        mw_get_slowly(self, bytes, size);
    } else if (size) {
        memcpy(bytes, self->at, size);
        self->at += size;
    }
}

/* A value of a fixed size, as it lies in memory. */
#define MW_PUT(self, value) mw_put(self, &(value), sizeof(value))
#define MW_GET(self, value) mw_get(self, &(value), sizeof(value))

MW_INLINE void mw_put_varint(mw_blocks *self, uint64_t value) {
    for (;; value >>= 7) {
        unsigned char byte = (unsigned char)(value < 0x80 ? value : value | 0x80);
        MW_PUT(self, byte);
        if (value < 0x80) return;
    }
}

/* Fails, and gives 0, for a value over `most`. */
MW_INLINE uint64_t mw_get_varint(mw_blocks *self, uint64_t most) {
    uint64_t value = 0;
    unsigned char byte = 0x80;
    for (unsigned shift = 0; byte >= 0x80 && shift < 64; shift += 7) {
        MW_GET(self, byte);
        value |= (uint64_t)(byte & 0x7f) << shift;
    }
    if (MW_LIKELY(byte < 0x80 && value <= most)) return value;
    mw_blocks_expect(self, false, "a number");
    return 0;
}

static inline void mw_put_sized(mw_blocks *self, const void *bytes, size_t size) {
    mw_put_varint(self, size);
    mw_put(self, bytes, size);
}

#endif
