/* A record for each LP, made when first needed: an LP without events costs one pointer. */
#ifndef MW_QUEUES_PARTS_DIRECTORY_H
#define MW_QUEUES_PARTS_DIRECTORY_H

#include "store.h"

typedef struct mw_directory {
    void **records; /* by id from 0; NULL until made */
    size_t size, record_size;
} mw_directory;

static inline void mw_directory_init(mw_store *store, mw_directory *directory, uint32_t lp_count,
                                     size_t record_size) {
    directory->size = (size_t)lp_count + 1;
    directory->record_size = record_size;
    directory->records = mw_store_take_zeroed(store, directory->size * sizeof(void *));
}

/* A new record is zeroed. NULL if memory ran out. */
static inline void *mw_directory_get(mw_store *store, mw_directory *directory, uint32_t id) {
    void **record = &directory->records[id];
    if (!*record) *record = mw_store_take_zeroed(store, directory->record_size);
    return *record;
}

#endif
