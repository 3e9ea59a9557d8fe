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
