/* Threads that race for the same keys build each graph once, and get the same routes. */
#include "graphs.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

enum { THREADS = 4, KEYS = 30 };

typedef struct race {
    mw_graph_store *store;
    mw_routes *routes;
    _Atomic(const mw_route_tree *) trees[KEYS];
    int builds; /* guarded by the store's lock */
} race;

static void *fetch_all(void *argument) {
    race *shared = argument;
    for (uint32_t i = 0; i < KEYS; i++) {
        const mw_route_tree *tree = mw_routes_to(shared->routes, i);
        const mw_route_tree *other = atomic_exchange(&shared->trees[i], tree);
        CHECK(tree && tree->distance[i] == 0 && (!other || other == tree));
        char key[16];
        (void)snprintf(key, sizeof key, "graph %u", i);
        mw_graph_store_lock(shared->store);
        const mw_stored_graph *stored = mw_graph_store_find(shared->store, key, strlen(key));
        if (!stored) {
            mw_stored_graph built = {
                .graph = clique_ring(i + 2, 3), .labels = key, .labels_size = strlen(key) + 1};
            stored = mw_graph_store_put(shared->store, key, strlen(key), &built);
            shared->builds++;
        }
        mw_graph_store_unlock(shared->store);
        CHECK(stored && stored->graph->count == 3 * (i + 2) && strcmp(stored->labels, key) == 0);
    }
    return NULL;
}

int main(void) {
    mw_graph *ring = clique_ring(2000, 3);
    race shared = {.store = mw_graph_store_create(), .routes = mw_routes_create(ring, NULL, 0)};
    mw_graph_destroy(ring);
    CHECK(shared.store && shared.routes);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, fetch_all, &shared) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(shared.builds == KEYS);
    mw_graph_store_destroy(shared.store);
    mw_routes_destroy(shared.routes);
    return 0;
}
