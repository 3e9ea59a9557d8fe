/* `calendar`: Brown's calendar queue (Quaglia, 3; Gupta, 5.1). Time is cut into days, and day d is
 * kept in the sorted list d modulo the number of lists.
 *
 * The calendar is redrawn, with a day's width taken from its earliest events, when the population
 * doubles or halves, and also when searches have wasted more steps than redrawing costs. */
#include "parts/list.h"

#include <float.h>
#include <math.h>

enum { LEAST_DAYS = 8, SAMPLES = 26, EVENTS_A_DAY = 3, STEPS_ALLOWED = 6 };

typedef struct calendar {
    mw_store store;
    mw_list *days;
    size_t day_count;     /* a power of two */
    double days_per_unit; /* of virtual time */
    uint64_t today;       /* no event is on an earlier day */
    size_t waste;         /* steps taken beyond the allowance of each operation */
} calendar;

/* The earliest distinct finite times, and how many events have each. */
typedef struct sample {
    size_t count;
    struct {
        double time;
        size_t events;
    } items[SAMPLES + 1];
} sample;

extern const mw_queue_type MW_QUEUE_TYPE(calendar);

/* Never falls as time rises, which is all that order depends on. */
static inline uint64_t day_of(const calendar *self, double time) {
    double day = time * self->days_per_unit;
    return (uint64_t)(int64_t)(day < 0x1p62 ? day : 0x1p62);
}

static inline mw_list *list_of(const calendar *self, uint64_t day) {
    return &self->days[day & (self->day_count - 1)];
}

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    (void)config;
    calendar *self = mw_store_create(&MW_QUEUE_TYPE(calendar), sizeof *self, error, error_size);
    if (!self) return NULL;
    self->day_count = LEAST_DAYS;
    self->days_per_unit = 1;
    self->days = mw_store_take_zeroed(&self->store, LEAST_DAYS * sizeof(mw_list));
    return mw_store_finish(&self->store, error, error_size);
}

static void each(const mw_queue *queue, mw_event_visitor *visit, void *argument) {
    const calendar *self = (const calendar *)queue;
    for (size_t i = 0; i < self->day_count; i++) mw_list_each(&self->days[i], visit, argument);
}

/* False if the time is too late for the sample. */
static bool add_to_sample(sample *earliest, double time) {
    size_t index = earliest->count;
    while (index && earliest->items[index - 1].time >= time) index--;
    if (index == SAMPLES || isinf(time)) return false;
    if (index == earliest->count || earliest->items[index].time != time) {
        memmove(&earliest->items[index + 1], &earliest->items[index],
                (earliest->count - index) * sizeof *earliest->items);
        earliest->items[index].time = time;
        earliest->items[index].events = 0;
        if (earliest->count < SAMPLES) earliest->count++;
    }
    earliest->items[index].events++;
    return true;
}

/* Brown's rule: three times the mean separation, leaving out gaps over twice the mean. */
static double choose_days_per_unit(const calendar *self) {
    sample earliest = {0};
    for (size_t i = 0; i < self->day_count; i++) {
        const mw_node *node = list_of(self, self->today + i)->first;
        while (node && add_to_sample(&earliest, node->event.key.time)) node = node->next;
    }
    if (earliest.count < 2) return self->days_per_unit;
    size_t gaps = earliest.count - 1, events = 0, kept = 0;
    double mean = (earliest.items[gaps].time - earliest.items[0].time) / (double)gaps, span = 0;
    for (size_t i = 0; i < gaps; i++) {
        double gap = earliest.items[i + 1].time - earliest.items[i].time;
        if (gap > 2 * mean) continue;
        span += gap;
        events += earliest.items[i].events;
        kept++;
    }
    /* Narrower days cannot part simultaneous events, so a day is at least about one gap wide. */
    double days = fmin((double)events / EVENTS_A_DAY, (double)kept);
    return span > 0 ? fmin(days / span, DBL_MAX) : self->days_per_unit;
}

/* Returns the number of steps that the search took. */
static inline size_t insert(calendar *self, mw_node *node) {
    mw_order order = mw_strict(&self->store);
    const mw_key *key = &node->event.key;
    uint64_t day = day_of(self, key->time);
    mw_list *list = list_of(self, day);
    if (day < self->today) self->today = day;
    size_t steps = 0;
    mw_node *next = NULL;
    if (list->first && mw_before(order, key, &list->first->event.key)) {
        next = list->first;
    } else {
        for (mw_node *at = mw_list_last(list); at != list->first; at = at->previous, steps++) {
            if (!mw_before(order, key, &at->event.key)) break;
            next = at;
        }
    }
    mw_list_link(list, next, node);
    return steps;
}

static void redraw(calendar *self, size_t day_count) {
    mw_list *old = self->days, *days = mw_store_take_zeroed(&self->store, day_count * sizeof *days);
    if (!days) return;
    size_t old_count = self->day_count;
    self->days_per_unit = choose_days_per_unit(self);
    self->days = days;
    self->day_count = day_count;
    self->today = UINT64_MAX;
    self->waste = 0;
    for (size_t i = 0; i < old_count; i++) {
        if (i + 8 < old_count) __builtin_prefetch(old[i + 8].first);
        for (mw_node *next, *node = old[i].first; node; node = next) {
            next = node->next;
            insert(self, node);
        }
    }
    mw_store_give(&self->store, old, old_count * sizeof *old);
}

static inline void adapt(calendar *self, size_t steps) {
    size_t count = self->store.queue.count, day_count = self->day_count;
    self->waste += steps;
    self->waste -= self->waste < STEPS_ALLOWED ? self->waste : STEPS_ALLOWED;
    if (count > 2 * day_count)
        redraw(self, 2 * day_count);
    else if (count < day_count / 2 && day_count > LEAST_DAYS)
        redraw(self, day_count / 2);
    else if (self->waste > 4 * (count + day_count))
        redraw(self, day_count);
}

static bool push(mw_queue *queue, const mw_event *event) {
    calendar *self = (calendar *)queue;
    mw_node *node = mw_node_create(&self->store, event);
    if (!node) return false;
    queue->count++;
    adapt(self, insert(self, node));
    return true;
}

static const mw_event *peek(mw_queue *queue) {
    calendar *self = (calendar *)queue;
    if (!queue->count || queue->failed) return NULL;
    /* A year without a due event has seen the head of every list, and so the earliest day. */
    uint64_t earliest = UINT64_MAX;
    for (size_t i = 0; i < self->day_count; i++) {
        const mw_node *head = list_of(self, self->today + i)->first;
        uint64_t day = head ? day_of(self, head->event.key.time) : UINT64_MAX;
        if (day < earliest) earliest = day;
        if (day == self->today + i) break;
        self->waste++;
        __builtin_prefetch(list_of(self, self->today + i + 4)->first);
    }
    self->today = earliest;
    return &list_of(self, earliest)->first->event;
}

static void pop(mw_queue *queue) {
    calendar *self = (calendar *)queue;
    mw_list *list = list_of(self, self->today);
    mw_list_delete(&self->store, list, list->first);
    queue->count--;
    adapt(self, 0);
}

static bool cancel(mw_queue *queue, const mw_key *key, uint32_t target, mw_event *removed) {
    calendar *self = (calendar *)queue;
    mw_list *list = list_of(self, day_of(self, key->time));
    if (!mw_list_cancel(&self->store, list, key, target, removed)) return false;
    queue->count--;
    return true;
}

static size_t cancel_range(mw_queue *queue, const mw_range *range, mw_event_visitor *removed,
                           void *argument) {
    calendar *self = (calendar *)queue;
    mw_range_filter filter = {*range, removed, argument, 0};
    for (size_t i = 0; i < self->day_count; i++)
        mw_list_cancel_range(&self->store, &self->days[i], &filter);
    queue->count -= filter.count;
    return filter.count;
}

const mw_queue_type MW_QUEUE_TYPE(calendar) = {
    .name = "calendar",
    .summary = "a self-resizing calendar of sorted lists",
    MW_PLAIN_METHODS,
};
