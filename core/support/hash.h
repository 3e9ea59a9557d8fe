/* The hash behind digests. It detects accidents, not forgeries. */
#ifndef MW_CORE_SUPPORT_HASH_H
#define MW_CORE_SUPPORT_HASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The constants are the fractional bits of the roots of 2 and 3. */
static inline uint64_t mw_hash_pair(uint64_t a, uint64_t b) {
    __uint128_t product = (__uint128_t)(a ^ 0x6a09e667f3bcc909U) * (b ^ 0xbb67ae8584caa73bU);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t mw_hash_bytes(const void *bytes, size_t size) {
    const unsigned char *at = bytes;
    bool has_word = size >= sizeof(uint64_t);
    uint64_t hash = size, word;
    for (; size >= sizeof word; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = mw_hash_pair(hash, word);
    }
    word = 0;
    if (size && has_word && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        memcpy(&word, at + size - sizeof word, sizeof word); /* which needs no call */
        word >>= (sizeof word - size) * 8;
    } else if (size) {
        memcpy(&word, at, size);
    }
    return mw_hash_pair(hash, word);
}

#endif
