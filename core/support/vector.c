#include "vector.h"

#include <stdlib.h>
#include <string.h>

bool mw_vector_grow(void *address_of_items, size_t *capacity, size_t wanted, size_t item_size) {
    if (wanted < *capacity * 2) wanted = *capacity * 2;
    void *items;
    memcpy(&items, address_of_items, sizeof items);
    items = realloc(items, wanted * item_size);
    if (!items) return false;
    memcpy(address_of_items, &items, sizeof items);
    *capacity = wanted;
    return true;
}

void *mw_cache_lines(size_t count, size_t size) {
    void *memory = aligned_alloc(MW_CACHE_LINE, count * size);
    return memory ? memset(memory, 0, count * size) : NULL;
}
