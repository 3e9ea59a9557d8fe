/* Dijkstra's algorithm, run backwards from the destination. A tree depends only on the graph, so
 * threads that race to find one get the same, and the first to finish publishes it. */
#include "routes.h"

#include <math.h>
#include <stdatomic.h>

struct mw_routes {
    mw_graph *reversed;
    uint32_t first_through;
    _Atomic(mw_route_tree *) trees[]; /* by destination */
};

typedef struct reached {
    double distance;
    uint32_t node;
} reached;

/* A binary heap, from index 1, of the nodes that are reached and not yet settled. */
typedef struct frontier {
    reached *heap;
    uint32_t *place; /* of each node in the heap; 0 until it is reached */
    uint32_t size;
} frontier;

static const uint32_t settled = UINT32_MAX;

static bool before(reached a, reached b) {
    return a.distance < b.distance || (a.distance == b.distance && a.node < b.node);
}

static void put(frontier *open, size_t at, reached item) {
    open->heap[at] = item;
    open->place[item.node] = (uint32_t)at;
}

static void reach(frontier *open, reached item) {
    size_t at = open->place[item.node] ? open->place[item.node] : ++open->size;
    for (; at > 1 && before(item, open->heap[at / 2]); at /= 2) put(open, at, open->heap[at / 2]);
    put(open, at, item);
}

static reached settle(frontier *open) {
    reached first = open->heap[1];
    reached last = open->heap[open->size--];
    size_t at = 1;
    for (size_t child = 2; child <= open->size; child = 2 * at) {
        if (child < open->size && before(open->heap[child + 1], open->heap[child])) child++;
        if (!before(open->heap[child], last)) break;
        put(open, at, open->heap[child]);
        at = child;
    }
    put(open, at, last);
    open->place[first.node] = settled;
    return first;
}

/* A node's next is always settled before it, so edges of weight 0 cannot make a path circle. */
static void search(const mw_routes *routes, uint32_t destination, frontier *open,
                   mw_route_tree *tree) {
    const mw_graph *graph = routes->reversed;
    for (uint32_t node = 0; node < graph->count; node++) {
        tree->distance[node] = INFINITY;
        tree->next[node] = -1;
    }
    tree->distance[destination] = 0;
    reach(open, (reached){0, destination});
    while (open->size > 0) {
        reached via = settle(open);
        if (via.node < routes->first_through && via.node != destination) continue;
        for (uint32_t entry = graph->rows[via.node]; entry < graph->rows[via.node + 1]; entry++) {
            uint32_t node = graph->neighbors[entry];
            double distance = via.distance + graph_weight(graph, entry);
            if (open->place[node] == settled || distance > tree->distance[node]) continue;
            if (distance < tree->distance[node]) {
                tree->distance[node] = distance;
                tree->next[node] = (int32_t)via.node;
                reach(open, (reached){distance, node});
            } else if ((int32_t)via.node < tree->next[node]) {
                tree->next[node] = (int32_t)via.node;
            }
        }
    }
}

static mw_route_tree *find_tree(const mw_routes *routes, uint32_t destination) {
    size_t count = routes->reversed->count;
    mw_route_tree *tree = malloc(sizeof *tree + count * (sizeof(double) + sizeof(int32_t)));
    frontier open = {.heap = graph_array(count, sizeof *open.heap),
                     .place = graph_array(count, sizeof *open.place)};
    if (tree && open.heap && open.place) {
        tree->distance = (double *)(tree + 1);
        tree->next = (int32_t *)(tree->distance + count);
        search(routes, destination, &open, tree);
    } else {
        free(tree);
        tree = NULL;
    }
    free(open.heap);
    free(open.place);
    return tree;
}

const mw_route_tree *mw_routes_to(mw_routes *routes, uint32_t destination) {
    mw_route_tree *known = atomic_load_explicit(&routes->trees[destination], memory_order_acquire);
    if (known) return known;
    mw_route_tree *tree = find_tree(routes, destination);
    if (!tree || atomic_compare_exchange_strong(&routes->trees[destination], &known, tree))
        return tree;
    free(tree);
    return known;
}

mw_routes *mw_routes_create(const mw_graph *graph, const double *weights, uint32_t first_through) {
    mw_routes *routes = calloc(1, sizeof *routes + graph->count * sizeof routes->trees[0]);
    if (!routes) return NULL;
    routes->first_through = first_through;
    routes->reversed = mw_graph_transpose(graph, weights);
    if (routes->reversed) return routes;
    free(routes);
    return NULL;
}

void mw_routes_destroy(mw_routes *routes) {
    if (!routes) return;
    for (uint32_t node = 0; node < routes->reversed->count; node++)
        free(atomic_load(&routes->trees[node]));
    mw_graph_destroy(routes->reversed);
    free(routes);
}
