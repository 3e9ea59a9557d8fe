/* A radix sort on one word of the key at a time, from its highest bits that differ. Short runs
 * are finished by insertion. */
#include "default_sort.h"

enum { SHORT_RUN = 12, KEY_WORDS = 3 };

static inline bool item_less(const mw_sort_item *a, const mw_sort_item *b) {
    if (__builtin_expect(a->word != b->word, 1)) return a->word < b->word;
    return mw_key_less(&a->event->key, &b->event->key);
}

/* `from` may be `to`. */
static void insertion_sort(mw_sort_item *to, const mw_sort_item *from, size_t count) {
    for (size_t i = 0; i < count; i++) {
        mw_sort_item item = from[i];
        size_t hole = i;
        for (; hole && item_less(&item, &to[hole - 1]); hole--) to[hole] = to[hole - 1];
        to[hole] = item;
    }
}

static unsigned bit_length(uint64_t value) {
    return 64 - (unsigned)__builtin_clzll(value);
}

/* Orders `items` into `space->spare` by digit. Returns whether some digit has a long run. */
static bool scatter(const mw_sort_item *items, size_t count, uint64_t low, uint64_t high,
                    unsigned shift, mw_sort_space *space) {
    uint32_t *counts = space->counts;
    mw_sort_item *spare = space->spare;
    size_t digits = ((high - low) >> shift) + 1;
    memset(counts, 0, digits * sizeof *counts);
    for (size_t i = 0; i < count; i++) counts[(items[i].word - low) >> shift]++;
    uint32_t start = 0, any = 0;
    for (size_t digit = 0; digit < digits; digit++) {
        uint32_t size = counts[digit];
        counts[digit] = start;
        start += size;
        any |= size;
    }
    for (size_t i = 0; i < count; i++) spare[counts[(items[i].word - low) >> shift]++] = items[i];
    return any > 15;
}

/* The items agree on the key's words before `word`. Each level of recursion removes at least five
 * bits of a word. */
// NOLINTNEXTLINE(misc-no-recursion)
static void sort_from(mw_sort_item *items, size_t count, int word, mw_sort_space *space) {
    uint64_t low, high;
    for (;;) {
        low = high = items[0].word;
        for (size_t i = 1; i < count; i++) {
            low = items[i].word < low ? items[i].word : low;
            high = items[i].word > high ? items[i].word : high;
        }
        if (low != high) break;
        if (++word == KEY_WORDS) return;
        for (size_t i = 0; i < count; i++) {
            const mw_key *key = &items[i].event->key;
            items[i].word = word == 1 ? key->origin : mw_key_tail(key);
        }
    }
    unsigned bits = bit_length(count) + 1, range = bit_length(high - low);
    if (bits > MW_SORT_DIGIT_BITS) bits = MW_SORT_DIGIT_BITS;
    unsigned shift = range > bits ? range - bits : 0;
    if (!scatter(items, count, low, high, shift, space)) {
        insertion_sort(items, space->spare, count);
        return;
    }
    memcpy(items, space->spare, count * sizeof *items);
    for (size_t start = 0, end; start < count; start = end) {
        uint64_t digit = (items[start].word - low) >> shift;
        for (end = start + 1; end < count && (items[end].word - low) >> shift == digit;) end++;
        if (end - start > SHORT_RUN)
            sort_from(items + start, end - start, word, space);
        else
            insertion_sort(items + start, items + start, end - start);
    }
}

void mw_sort_items(mw_sort_item *items, size_t count, mw_sort_space *space) {
    if (count > SHORT_RUN)
        sort_from(items, count, 0, space);
    else
        insertion_sort(items, items, count);
}
