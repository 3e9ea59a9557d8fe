/* Writing the bytes that format.h describes: what the two encoders share. A function that returns a
 * bool returns false if memory ran out. */
#ifndef MW_BINDINGS_CODEC_WRITER_H
#define MW_BINDINGS_CODEC_WRITER_H

#include "core/support/vector.h"
#include "format.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* No value but a string takes more. */
enum { LONGEST_VALUE = 16 };
enum { FIRST_ROOM = 4096 };

typedef struct met_table {
    const void *table;
    size_t hint; /* where its size hints are; 0 if it has none */
} met_table;

typedef struct seen_table {
    const void *table;
    uint32_t position;
    uint32_t stamp; /* the slot is empty unless this is the writer's */
} seen_table;

/* Zeroed is new. */
typedef struct writer {
    unsigned char *start, *at, *end;
    MW_VECTOR(met_table) tables; /* in the order met */
    seen_table *seen;            /* a hash table of them, once there are more than a few */
    size_t seen_capacity;
    uint32_t stamp;
} writer;

bool writer_grow(writer *out, size_t size);
/* Refers to a table. `number` is its number as a constant, or 0. One that needs a body is added to
 * `tables`. */
bool writer_put_table(writer *out, const void *table, int64_t number, bool is_metatable,
                      bool as_state);
void writer_release(writer *out);

static inline size_t writer_size(const writer *out) {
    return (size_t)(out->at - out->start);
}

MW_INLINE bool writer_reserve(writer *out, size_t size) {
    return MW_LIKELY((size_t)(out->end - out->at) >= size) || writer_grow(out, size);
}

/* These two need room, and return the end of what they wrote. */
MW_INLINE unsigned char *write_varint(unsigned char *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7) *at++ = (unsigned char)(value | 0x80);
    *at++ = (unsigned char)value;
    return at;
}

MW_INLINE unsigned char *write_number(unsigned char *at, double number) {
    /* Adding 2^52 leaves a small whole number in the low bits. */
    double shifted = number + 0x1p52, back = shifted - 0x1p52;
    uint64_t bits, back_bits, low; /* bits tell -0 from 0 */
    memcpy(&bits, &number, sizeof bits);
    memcpy(&back_bits, &back, sizeof bits);
    memcpy(&low, &shifted, sizeof low);
    if (bits == back_bits && low - UINT64_C(0x4330000000000000) < 256 - TAG_SMALL) {
        *at = (unsigned char)(TAG_SMALL + low);
        return at + 1;
    }
    int64_t whole = fabs(number) < 0x1p47 ? (int64_t)number : 0;
    back = (double)whole;
    memcpy(&back_bits, &back, sizeof bits);
    if (bits != back_bits) {
        if (isnan(number)) number = NAN; /* its other bits depend on how it was computed */
        *at = TAG_DOUBLE;
        memcpy(at + 1, &number, sizeof number);
        return at + 1 + sizeof number;
    }
    *at = TAG_INTEGER;
    return write_varint(at + 1, (uint64_t)(whole < 0 ? -whole * 2 + 1 : whole * 2));
}

MW_INLINE bool writer_begin(writer *out, size_t values) {
    out->at = out->start;
    out->tables.count = 0;
    if (!writer_reserve(out, FIRST_ROOM)) return false;
    out->at = write_varint(out->at, values);
    return true;
}

MW_INLINE bool writer_put_tag(writer *out, int tag) {
    if (!writer_reserve(out, 1)) return false;
    *out->at++ = (unsigned char)tag;
    return true;
}

MW_INLINE bool writer_put_tagged(writer *out, int tag, uint64_t value) {
    if (!writer_reserve(out, LONGEST_VALUE)) return false;
    *out->at = (unsigned char)tag;
    out->at = write_varint(out->at + 1, value);
    return true;
}

MW_INLINE bool writer_put_constant(writer *out, int64_t number) {
    return writer_put_tagged(out, TAG_CONSTANT, (uint64_t)(number < 0 ? -number : number));
}

MW_INLINE bool writer_put_number(writer *out, double number) {
    if (!writer_reserve(out, LONGEST_VALUE)) return false;
    out->at = write_number(out->at, number);
    return true;
}

static inline bool writer_put_string(writer *out, const void *text, size_t length) {
    if (!writer_put_tagged(out, TAG_STRING, length) || !writer_reserve(out, length)) return false;
    memcpy(out->at, text, length);
    out->at += length;
    return true;
}

/* Ends the body of the table at `position`, from 1, whose two parts had these sizes. */
MW_INLINE bool writer_end_body(writer *out, size_t position, size_t listed, size_t keyed) {
    size_t hint = out->tables.at[position - 1].hint;
    if (hint) {
        out->start[hint] = (unsigned char)(listed < UINT8_MAX ? listed : UINT8_MAX);
        out->start[hint + 1] = (unsigned char)(keyed < UINT8_MAX ? keyed : UINT8_MAX);
    }
    return writer_put_tag(out, TAG_END);
}

#endif
