/* The graphs that the threads of one simulation share. A model has few, so a list will do. */
#include "store.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    struct entry *next;
    mw_stored_graph stored;
    size_t key_size;
    char bytes[]; /* the key, then the labels */
} entry;

struct mw_graph_store {
    pthread_mutex_t lock;
    entry *first;
};

mw_graph_store *mw_graph_store_create(void) {
    mw_graph_store *store = calloc(1, sizeof *store);
    if (store && pthread_mutex_init(&store->lock, NULL) == 0) return store;
    free(store);
    return NULL;
}

void mw_graph_store_lock(mw_graph_store *store) {
    pthread_mutex_lock(&store->lock);
}

void mw_graph_store_unlock(mw_graph_store *store) {
    pthread_mutex_unlock(&store->lock);
}

const mw_stored_graph *mw_graph_store_find(const mw_graph_store *store, const char *key,
                                           size_t key_size) {
    for (const entry *item = store->first; item; item = item->next) {
        if (item->key_size == key_size && memcmp(item->bytes, key, key_size) == 0)
            return &item->stored;
    }
    return NULL;
}

const mw_stored_graph *mw_graph_store_put(mw_graph_store *store, const char *key, size_t key_size,
                                          const mw_stored_graph *stored) {
    entry *item = malloc(sizeof *item + key_size + stored->labels_size);
    if (!item) return NULL;
    *item = (entry){.next = store->first, .stored = *stored, .key_size = key_size};
    memcpy(item->bytes, key, key_size);
    item->stored.labels = memcpy(item->bytes + key_size, stored->labels, stored->labels_size);
    store->first = item;
    return &item->stored;
}

void mw_graph_store_destroy(mw_graph_store *store) {
    if (!store) return;
    while (store->first) {
        entry *item = store->first;
        store->first = item->next;
        mw_graph_destroy(item->stored.graph);
        mw_routes_destroy(item->stored.routes);
        free(item);
    }
    pthread_mutex_destroy(&store->lock);
    free(store);
}
