/* The graphs that the threads of one simulation share. A model has few, so a list will do. */
#include "store.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    struct entry *next;
    char *key;
    mw_stored_graph stored;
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

const mw_stored_graph *mw_graph_store_find(const mw_graph_store *store, const char *key) {
    for (const entry *item = store->first; item; item = item->next) {
        if (strcmp(item->key, key) == 0) return &item->stored;
    }
    return NULL;
}

static void free_entry(entry *item) {
    mw_graph_destroy(item->stored.graph);
    free(item->stored.labels);
    free(item->key);
    free(item);
}

const mw_stored_graph *mw_graph_store_put(mw_graph_store *store, const char *key, mw_graph *graph,
                                          const char *labels) {
    entry *item = calloc(1, sizeof *item);
    if (!item) return NULL;
    item->key = strdup(key);
    item->stored.labels = strdup(labels);
    if (!item->key || !item->stored.labels) {
        free_entry(item);
        return NULL;
    }
    item->stored.graph = graph;
    item->next = store->first;
    store->first = item;
    return &item->stored;
}

void mw_graph_store_destroy(mw_graph_store *store) {
    if (!store) return;
    while (store->first) {
        entry *item = store->first;
        store->first = item->next;
        free_entry(item);
    }
    pthread_mutex_destroy(&store->lock);
    free(store);
}
