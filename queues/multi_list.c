/* `multi-list`: every event is linked into two sorted lists, its receiver's mini-list and the main
 * list (Dahl, Chetlur and Wilsey, 3.3). Its neighbours in the first bound the search in the second.
 * The paper does not say which way a search runs; by default both run back from the later end. */
#include "parts/compare.h"
#include "parts/options.h"
#include "parts/range_filter.h"

enum { MAIN, MINI };
enum { EARLIER, LATER };
typedef enum search { BACK, FORWARD, NEARER } search;

typedef struct node {
    struct node *links[2][2]; /* by list and direction */
    mw_event event;
} node;

typedef struct list {
    node *ends[2];
} list;

typedef struct multi_list {
    mw_store store;
    list main;
    list *minis; /* by target */
    search search;
} multi_list;

extern const mw_queue_type MW_QUEUE_TYPE(multi_list);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const char *const searches[] = {"back", "forward", "nearer", NULL};
    mw_options options = {&MW_QUEUE_TYPE(multi_list), config, error, error_size, false};
    search chosen = (search)mw_options_choice(&options, "search", searches);
    if (options.failed) return NULL;
    multi_list *self = mw_store_create(options.type, sizeof *self, error, error_size);
    if (!self) return NULL;
    self->search = chosen;
    self->minis = mw_store_take_zeroed(&self->store, ((size_t)config->lp_count + 1) * sizeof(list));
    return mw_store_finish(&self->store, error, error_size);
}

/* The link that leads from `from` in a direction; from NULL, the one into the list's other end. */
static inline node **link_of(list *chain, int which, node *from, int direction) {
    return from ? &from->links[which][direction] : &chain->ends[!direction];
}

/* Walks on from `from` in a direction, and links the node in where it belongs. */
static inline void insert(mw_store *store, list *chain, int which, node *from, int direction,
                          node *added) {
    const mw_key *key = &added->event.key;
    node *next = *link_of(chain, which, from, direction);
    while (next && (direction == LATER ? mw_before(mw_strict(store), &next->event.key, key)
                                       : mw_before(mw_strict(store), key, &next->event.key))) {
        from = next;
        next = next->links[which][direction];
    }
    added->links[which][direction] = next;
    added->links[which][!direction] = from;
    *link_of(chain, which, from, direction) = added;
    *link_of(chain, which, next, !direction) = added;
}

/* Whether to search on from `earlier` rather than back from `later`. Neither is NULL. */
static bool goes_forward(multi_list *self, const node *earlier, const node *added,
                         const node *later) {
    if (self->search != NEARER) return self->search == FORWARD;
    mw_count_comparison(&self->store);
    double time = added->event.key.time;
    return time - earlier->event.key.time < later->event.key.time - time;
}

static bool push(mw_queue *queue, const mw_event *event) {
    multi_list *self = (multi_list *)queue;
    node *added = mw_store_take(&self->store, sizeof *added);
    if (!added) return false;
    added->event = *event;

    list *mini = &self->minis[event->target], *main = &self->main;
    if (mini->ends[EARLIER] && goes_forward(self, mini->ends[EARLIER], added, mini->ends[LATER]))
        insert(&self->store, mini, MINI, NULL, LATER, added);
    else
        insert(&self->store, mini, MINI, NULL, EARLIER, added);

    node *earlier = added->links[MINI][EARLIER], *later = added->links[MINI][LATER];
    if (queue->count++ && goes_forward(self, earlier ? earlier : main->ends[EARLIER], added,
                                       later ? later : main->ends[LATER]))
        insert(&self->store, main, MAIN, earlier, LATER, added);
    else
        insert(&self->store, main, MAIN, later, EARLIER, added);
    return true;
}

static void discard(multi_list *self, node *old) {
    for (int which = MAIN; which <= MINI; which++) {
        list *chain = which == MAIN ? &self->main : &self->minis[old->event.target];
        node *earlier = old->links[which][EARLIER], *later = old->links[which][LATER];
        *link_of(chain, which, earlier, LATER) = later;
        *link_of(chain, which, later, EARLIER) = earlier;
    }
    mw_store_give(&self->store, old, sizeof *old);
    self->store.queue.count--;
}

static const mw_event *peek(mw_queue *queue) {
    return queue->count && !queue->failed ? &((multi_list *)queue)->main.ends[EARLIER]->event
                                          : NULL;
}

static void pop(mw_queue *queue) {
    multi_list *self = (multi_list *)queue;
    discard(self, self->main.ends[EARLIER]);
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    multi_list *self = (multi_list *)queue;
    node *at = self->minis[target].ends[EARLIER];
    while (at && !mw_key_equal(&at->event.key, key)) at = at->links[MINI][LATER];
    if (!at) return false;
    *removed = at->event;
    discard(self, at);
    return true;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    multi_list *self = (multi_list *)queue;
    mw_range_filter filter = {*range, removed, argument, 0};
    node *at = self->minis[range->target].ends[LATER];
    for (node *next; at && at->event.key.time >= range->send_time; at = next) {
        next = at->links[MINI][EARLIER];
        if (mw_filter_cancels(&filter, &at->event)) discard(self, at);
    }
    return filter.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const node *at = ((const multi_list *)queue)->main.ends[EARLIER];
    for (; at; at = at->links[MAIN][LATER]) visit(argument, &at->event);
}

static const mw_queue_option multi_list_options[] = {
    {"search", "back", "back, forward, or nearer to start from the end that is nearer in time"},
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(multi_list) = {
    .name = "multi-list",
    .summary = "a sorted list for each LP, threaded through one sorted list of all events",
    .options = multi_list_options,
    MW_PLAIN_METHODS,
};
