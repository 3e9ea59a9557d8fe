/* Sorts a due bucket of the default queue by distribution, in linear time for any spread of keys.
 */
#ifndef MW_QUEUES_DEFAULT_SORT_H
#define MW_QUEUES_DEFAULT_SORT_H

#include "event.h"

#include <stddef.h>

typedef struct mw_sort_item {
    uint64_t word; /* the part of the key being sorted on; the bits of the time at first */
    const mw_event *event;
} mw_sort_item;

enum { MW_SORT_DIGIT_BITS = 13 };

typedef struct mw_sort_space {
    mw_sort_item *spare; /* as long as the items */
    uint32_t counts[1 << MW_SORT_DIGIT_BITS];
} mw_sort_space;

void mw_sort_items(mw_sort_item *items, size_t count, mw_sort_space *space);

#endif
