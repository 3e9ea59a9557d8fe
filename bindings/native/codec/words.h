/* Numbers the short strings that recur in payloads, so that a decoder can take each from a list
 * instead of making it again. Such a string is a "word". It keeps its number as long as the
 * codec lasts, and there are at most WORD_BUCKETS of them. */
#ifndef MW_BINDINGS_CODEC_WORDS_H
#define MW_BINDINGS_CODEC_WORDS_H

#include "bindings/native/support/admission.h"
#include "core/support/hash.h"
#include "core/support/vector.h"

#include <stdlib.h>

enum { LONGEST_WORD = 16, WORD_BUCKETS = 2048, WORD_SIGHTINGS = 8 };

typedef struct word {
    uint64_t head, tail; /* with `length`, these hold all of the text */
    uint32_t length;     /* plus 1; 0 in an empty bucket */
    admission admission;
    unsigned char text[LONGEST_WORD];
} word;

/* A word's number is its bucket's, from 1. Returns 0 if the string has none. `words` is NULL at
 * first. */
MW_INLINE uint32_t word_number(word **words, const unsigned char *text, size_t length) {
    if (MW_UNLIKELY(!*words)) *words = calloc(WORD_BUCKETS, sizeof **words);
    if (length > LONGEST_WORD || !*words) return 0;
    uint64_t head = 0, tail = 0;
    if (length >= sizeof head) {
        memcpy(&head, text, sizeof head);
        memcpy(&tail, text + length - sizeof tail, sizeof tail);
    } else if (length >= sizeof(uint32_t)) {
        memcpy(&head, text, sizeof(uint32_t));
        memcpy(&tail, text + length - sizeof(uint32_t), sizeof(uint32_t));
    } else if (length) {
        head = text[0] | (unsigned)text[length / 2] << 8 | (unsigned)text[length - 1] << 16;
    }
    uint64_t hash = mw_hash_pair(head, tail + length);
    word *found = &(*words)[hash % WORD_BUCKETS];
    if (MW_UNLIKELY(found->length != length + 1 || found->head != head || found->tail != tail)) {
        if (found->length || !admission_vote(&found->admission, hash, WORD_SIGHTINGS)) return 0;
        *found = (word){.head = head, .tail = tail, .length = (uint32_t)length + 1};
        memcpy(found->text, text, length);
    }
    return (uint32_t)(hash % WORD_BUCKETS) + 1;
}

#endif
