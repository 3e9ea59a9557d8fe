/* `fib-heap`: a binary heap of events for each LP, under a Fibonacci heap of LPs (Rao and Higiro,
 * 4.3). An earlier head costs constant time; a later one is a removal and an insertion. */
#include "parts/tiers.h"

/* A tree of degree d holds at least 1.618^d LPs, and there are fewer than 2^32. */
enum { DEGREES = 48 };

typedef struct node {
    mw_lp_tier lp; /* its head_index is 1 while it is in the heap */
    mw_key key;
    struct node *left, *right; /* a ring of siblings */
    struct node *parent, *child;
    uint32_t degree;
    bool marked; /* has lost a child since it became one */
} node;

typedef struct fibonacci_heap {
    mw_tiers tiers;
    node *least; /* in the ring of roots */
} fibonacci_heap;

/* Adds a node to the ring, which may be empty. */
static inline void join(node **ring, node *added) {
    if (!*ring) {
        *ring = added->left = added->right = added;
        return;
    }
    added->left = *ring;
    added->right = (*ring)->right;
    added->left->right = added->right->left = added;
}

static inline void leave(node **ring, node *old) {
    old->left->right = old->right;
    old->right->left = old->left;
    if (*ring == old) *ring = old->right == old ? NULL : old->right;
}

static inline void add_root(mw_order order, fibonacci_heap *heap, node *root) {
    join(&heap->least, root);
    if (root != heap->least && mw_before(order, &root->key, &heap->least->key)) heap->least = root;
}

/* Makes a root of the node, and of each ancestor that thereby loses its second child. */
static inline void cut(fibonacci_heap *heap, node *at) {
    for (node *parent; (parent = at->parent); at = parent) {
        leave(&parent->child, at);
        parent->degree--;
        at->parent = NULL;
        join(&heap->least, at);
        if (parent->marked) continue;
        parent->marked = true;
        break;
    }
}

/* Links roots of equal degree until all degrees differ, and finds the least. */
static inline void consolidate(mw_order order, fibonacci_heap *heap) {
    node *by_degree[DEGREES];
    uint64_t taken = 0;
    heap->least->left->right = NULL;
    for (node *next, *root = heap->least; root; root = next) {
        next = root->right;
        for (; taken >> root->degree & 1; root->degree++) {
            node *other = by_degree[root->degree];
            taken ^= UINT64_C(1) << root->degree;
            bool loses = mw_before(order, &other->key, &root->key);
            node *child = loses ? root : other;
            root = loses ? other : root;
            join(&root->child, child);
            child->parent = root;
            child->marked = false;
        }
        by_degree[root->degree] = root;
        taken |= UINT64_C(1) << root->degree;
    }
    heap->least = NULL;
    for (; taken; taken &= taken - 1) add_root(order, heap, by_degree[__builtin_ctzll(taken)]);
}

static inline void take_out(mw_order order, fibonacci_heap *heap, node *old) {
    bool was_least = heap->least == old;
    cut(heap, old);
    for (node *next, *child = old->child; old->degree; old->degree--, child = next) {
        next = child->right;
        child->parent = NULL;
        join(&heap->least, child);
    }
    old->child = NULL;
    leave(&heap->least, old);
    if (was_least && heap->least) consolidate(order, heap);
}

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    fibonacci_heap *heap = (fibonacci_heap *)order.store;
    node *at = (node *)lp;
    if (lp->head_index && key && mw_before(order, key, &at->key)) {
        at->key = *key;
        if (at->parent && mw_before(order, key, &at->parent->key)) cut(heap, at);
        if (!at->parent && mw_before(order, key, &heap->least->key)) heap->least = at;
        return;
    }
    if (lp->head_index) take_out(order, heap, at);
    lp->head_index = key != NULL;
    if (!key) return;
    at->key = *key;
    add_root(order, heap, at);
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    return &((fibonacci_heap *)order.store)->least->lp;
}

/* Walks the nodes that tie in time with the first; trees can be deep, so without recursion. */
static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    node *roots = (node *)first;
    for (node *at = roots;;) {
        if (at->key.time == roots->key.time) {
            tiers_gather(order.store, &at->lp, &at->key);
            if (at->child) {
                at = at->child;
                continue;
            }
        }
        while (at->parent && at->right == at->parent->child) at = at->parent;
        at = at->right;
        if (at == roots) return NULL;
    }
}

extern const mw_queue_type MW_QUEUE_TYPE(fibonacci_heap);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(fibonacci_heap), sizeof(node), MW_INPUT_HEAP};
    return tiers_create(&MW_QUEUE_TYPE(fibonacci_heap), &layout, config, error, error_size);
}

const mw_queue_type MW_QUEUE_TYPE(fibonacci_heap) = {
    .name = "fib-heap",
    .summary = "a heap for each LP under a Fibonacci heap of LPs",
    .create = create,
    TIERS_METHODS,
};
