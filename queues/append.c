/* `append`: a sorted queue for each sender, a schedule list of their heads, and a processed queue
 * for each receiver (Dahl, Chetlur and Wilsey, 3.1).
 *
 * A new event is appended to its sender's queue, and walks back only as far as that sender's times
 * have failed to increase. An undone event returns from its processed queue to the front. */
#include "parts/directory.h"
#include "parts/heads.h"
#include "parts/list.h"

typedef struct lp {
    mw_head_index head_index; /* of `sent` in the schedule */
    bool listed;
    mw_list sent, processed;
    struct lp *next_listed;
} lp;

typedef struct append {
    mw_store store;
    mw_directory lps;
    mw_heads schedule;
    lp *listed; /* includes every LP with processed events */
} append;

extern const mw_queue_type MW_QUEUE_TYPE(append);

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    append *self = mw_store_create(&MW_QUEUE_TYPE(append), sizeof *self, error, error_size);
    if (!self) return NULL;
    mw_directory_init(&self->store, &self->lps, config->lp_count, sizeof(lp));
    return mw_store_finish(&self->store, error, error_size);
}

static void reschedule(append *self, lp *sender) {
    const mw_node *head = sender->sent.first;
    mw_heads_schedule(mw_strict(&self->store), &self->schedule, &sender->head_index,
                      head ? &head->event.key : NULL);
}

/* Unlinks the processed event with this key, if there is one. */
static mw_node *take_processed(mw_order order, lp *receiver, const mw_key *key) {
    mw_list *processed = &receiver->processed;
    mw_node *node = mw_list_last(processed);
    while (node && mw_before(order, key, &node->event.key)) node = mw_list_before(processed, node);
    if (!node || !mw_key_equal(key, &node->event.key)) return NULL;
    mw_list_unlink(processed, node);
    return node;
}

static bool push(mw_queue *queue, const mw_event *event) {
    append *self = (append *)queue;
    mw_order order = mw_strict(&self->store);
    lp *sender = mw_directory_get(&self->store, &self->lps, event->key.sender);
    lp *receiver = mw_directory_get(&self->store, &self->lps, event->target);
    if (!sender || !receiver) return false;
    mw_node *node = take_processed(order, receiver, &event->key);
    if (node) {
        node->event = *event;
        mw_list_insert_early(order, &sender->sent, node);
    } else {
        node = mw_node_create(&self->store, event);
        if (!node) return false;
        mw_list_insert_late(order, &sender->sent, node);
    }
    queue->count++;
    if (sender->sent.first == node) reschedule(self, sender);
    return true;
}

static const mw_event *peek(mw_queue *queue) {
    if (!queue->count || queue->failed) return NULL;
    return &((lp *)((append *)queue)->schedule.items[1].head_index)->sent.first->event;
}

static void pop(mw_queue *queue) {
    append *self = (append *)queue;
    lp *sender = (lp *)self->schedule.items[1].head_index;
    mw_node *node = sender->sent.first;
    lp *receiver = self->lps.records[node->event.target];
    mw_list_unlink(&sender->sent, node);
    mw_list_link(&receiver->processed, NULL, node);
    if (!receiver->listed) {
        receiver->listed = true;
        receiver->next_listed = self->listed;
        self->listed = receiver;
    }
    queue->count--;
    reschedule(self, sender);
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    append *self = (append *)queue;
    lp *sender = self->lps.records[key->sender];
    if (!sender) return false;
    mw_node *node = mw_list_last(&sender->sent);
    while (node && !mw_event_is(&node->event, key, target))
        node = mw_list_before(&sender->sent, node);
    if (!node) return false;
    bool was_head = node == sender->sent.first;
    *removed = node->event;
    mw_list_delete(&self->store, &sender->sent, node);
    queue->count--;
    if (was_head) reschedule(self, sender);
    return true;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    append *self = (append *)queue;
    lp *sender = self->lps.records[range->sender];
    if (!sender || !sender->sent.first) return 0;
    bool loses_head = mw_range_holds(range, &sender->sent.first->event);
    mw_range_filter filter = {*range, removed, argument, 0};
    mw_list_cancel_range(&self->store, &sender->sent, &filter);
    queue->count -= filter.count;
    if (loses_head) reschedule(self, sender);
    return filter.count;
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const mw_directory *lps = &((const append *)queue)->lps;
    for (size_t id = 0; id < lps->size; id++)
        if (lps->records[id]) mw_list_each(&((const lp *)lps->records[id])->sent, visit, argument);
}

static void collect(mw_queue *queue, const mw_key *gvt) {
    append *self = (append *)queue;
    for (lp **link = &self->listed; *link;) {
        lp *receiver = *link;
        mw_list *processed = &receiver->processed;
        while (processed->first && mw_key_less(&processed->first->event.key, gvt))
            mw_list_delete(&self->store, processed, processed->first);
        receiver->listed = processed->first != NULL;
        if (receiver->listed)
            link = &receiver->next_listed;
        else
            *link = receiver->next_listed;
    }
}

const mw_queue_type MW_QUEUE_TYPE(append) = {
    .name = "append",
    .summary = "a queue for each sender, a heap of their heads, and processed queues",
    .collect = collect,
    MW_PLAIN_METHODS,
};
