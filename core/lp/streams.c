#include "streams.h"

#include <string.h>

static size_t place_of(const mw_streams *streams, uint64_t name) {
    size_t low = 0, high = streams->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (streams->at[middle].name < name)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

mw_named_random *mw_streams_find(const mw_streams *streams, uint64_t name) {
    size_t place = place_of(streams, name);
    return place < streams->count && streams->at[place].name == name ? &streams->at[place] : NULL;
}

mw_named_random *mw_streams_add(mw_streams *streams, uint64_t name, const mw_random *random) {
    if (!MW_RESERVE(*streams, streams->count + 1)) return NULL;
    size_t place = place_of(streams, name);
    mw_named_random *added = &streams->at[place];
    memmove(added + 1, added, (streams->count++ - place) * sizeof *added);
    *added = (mw_named_random){.name = name, .random = *random};
    return added;
}
