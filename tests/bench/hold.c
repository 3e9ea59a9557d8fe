/* The hold model on every queue: prints the tables of docs/queues.md.
 *
 *   bench_hold [MOST_EVENTS [QUEUE[,key=value...]...]]
 *
 * A hold removes the next event and sends one, an exponential delay later, to a random LP. As in
 * Rao and Higiro (8.1), cancellations come at geometric intervals; cancelled events are replaced.
 * Times are the thread's CPU time. */
#include "queues/queue.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum { SIZES = 6, MOST_ROWS = 32, MOST_OPTIONS = 8, RECENT = 16 };
enum { EVENTS_PER_LP = 10, CANCEL_ONE_IN = 8, COLLECT_PERIOD = 1024, TIED_EVENTS = 100000 };

typedef enum table { NO_CANCEL, CANCEL_EACH, CANCEL_RANGE, BYTES, COMPARISONS, TABLES } table;

typedef struct row {
    const char *spec;
    double cells[TABLES][SIZES], tied; /* 0 where not measured */
} row;

typedef struct model {
    mw_queue *queue;
    uint64_t random;
    uint32_t lp_count, sequence;
    size_t size, holds;
    bool whole_times;
    table cancels;
    mw_event now, recent[RECENT];
} model;

_Noreturn static void fail(const char *message) {
    (void)fprintf(stderr, "bench_hold: %s\n", message);
    exit(1);
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static uint64_t draw(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return bits ^ bits >> 32;
}

static uint32_t draw_below(uint64_t *state, size_t bound) {
    return (uint32_t)((draw(state) >> 32) * bound >> 32);
}

static void send(model *self, uint32_t sender) {
    double now = self->now.key.time;
    double delay = -log((double)(int64_t)((draw(&self->random) >> 12) + 1) * 0x1.fffffp-53);
    mw_event *event = &self->recent[++self->sequence % RECENT];
    event->key = (mw_key){now + (self->whole_times ? ceil(delay) : delay), mw_time_bits(now),
                          sender, self->sequence};
    event->target = 1 + draw_below(&self->random, self->lp_count);
    if (!self->queue->type->push(self->queue, event)) fail("out of memory");
}

static void ignore(void *argument, const mw_event *event) {
    (void)argument, (void)event;
}

static void cancel_a_recent_send(model *self) {
    mw_queue *queue = self->queue;
    mw_event victim = self->recent[draw_below(&self->random, RECENT)], removed;
    mw_range range = {mw_key_send_time(&victim.key), victim.key.sender, victim.key.sequence,
                      victim.target};
    if (self->cancels == CANCEL_EACH)
        queue->type->cancel(queue, &victim.key, victim.target, &removed);
    else
        queue->type->cancel_range(queue, &range, ignore, NULL);
    while (queue->count < self->size) send(self, victim.key.sender);
}

static void hold(model *self) {
    mw_queue *queue = self->queue;
    const mw_event *next = queue->type->peek(queue);
    if (!next) fail("out of memory");
    self->now = *next;
    queue->type->pop(queue);
    send(self, self->now.target);
    if (self->cancels != NO_CANCEL && !draw_below(&self->random, CANCEL_ONE_IN))
        cancel_a_recent_send(self);
    if (++self->holds % COLLECT_PERIOD == 0 && queue->type->collect)
        queue->type->collect(queue, &self->now.key);
}

static void add_event(model *self) {
    send(self, 1 + draw_below(&self->random, self->lp_count));
}

/* Repeats a step `most` times or for about `limit` seconds; returns nanoseconds a step. */
static double repeat(model *self, void (*step)(model *), size_t most, double limit) {
    double start = seconds(), elapsed = 0;
    size_t done = 0;
    while (done < most && elapsed < limit) {
        for (size_t end = done + done / 4 + 64; done < end && done < most; done++) step(self);
        elapsed = seconds() - start;
    }
    return 1e9 * elapsed / (double)done;
}

static mw_queue *create(const char *spec, uint32_t lp_count, bool counts) {
    char text[256], error[512], *rest = text;
    (void)snprintf(text, sizeof text, "%s", spec);
    const char *name = strsep(&rest, ","), *options[MOST_OPTIONS + 1];
    mw_queue_config config = {.lp_count = lp_count, .options = options};
    for (char *item; (item = strsep(&rest, ","));) {
        if (strncmp(item, "input_queue=", 12) == 0)
            config.input_queue = item + 12;
        else if (strncmp(item, "compare=", 8) == 0)
            config.compare = item + 8;
        else if (config.option_count < MOST_OPTIONS)
            options[config.option_count++] = item;
        else
            fail("too many options");
    }
    if (counts) options[config.option_count++] = "count_comparisons=true";
    const mw_queue_type *type;
    for (size_t i = 0; (type = mw_queue_type_at(i)); i++)
        if (strcmp(type->name, name) == 0) config.optimistic = type->order == MW_ORDER_LOOSE;
    mw_queue *queue = mw_queue_create(name, &config, error, sizeof error);
    if (!queue && !counts) fail(error);
    return queue;
}

static double time_limit(size_t size) {
    return 0.06 + 1.5e-7 * (double)size;
}

/* Fills and warms the queue. False, with nothing left to destroy, if filling is too slow. */
static bool start(model *self, const char *spec, bool counts) {
    self->lp_count = (uint32_t)(self->size / EVENTS_PER_LP);
    self->queue = create(spec, self->lp_count, counts);
    if (!self->queue) return false;
    repeat(self, add_event, self->size, 0.3 + 5e-6 * (double)self->size);
    if (self->queue->count < self->size) {
        self->queue->type->destroy(self->queue);
        return false;
    }
    repeat(self, hold, 2 * self->size + 100000, 2 * time_limit(self->size));
    return true;
}

static void measure_size(row *result, size_t column, size_t size) {
    model self = {.size = size};
    if (!start(&self, result->spec, false)) return;
    for (self.cancels = NO_CANCEL; self.cancels <= CANCEL_RANGE; self.cancels++) {
        double limit = self.cancels == NO_CANCEL ? time_limit(size) : fmin(time_limit(size), 0.5);
        result->cells[self.cancels][column] = repeat(&self, hold, SIZE_MAX, limit);
        if (self.cancels == NO_CANCEL)
            result->cells[BYTES][column] =
                (double)self.queue->type->memory(self.queue) / (double)size;
    }
    self.queue->type->destroy(self.queue);

    self = (model){.size = size};
    if (column % 2 || !start(&self, result->spec, true)) return;
    uint64_t before = self.queue->comparisons;
    self.holds = 0;
    repeat(&self, hold, 100000, time_limit(size));
    result->cells[COMPARISONS][column] =
        (double)(self.queue->comparisons - before) / (double)self.holds;
    self.queue->type->destroy(self.queue);
}

static void measure(row *result, size_t columns) {
    for (size_t column = 0, size = 100; column < columns; column++, size *= 10) {
        measure_size(result, column, size);
        if (result->cells[NO_CANCEL][column] == 0) break;
    }
    model self = {.size = TIED_EVENTS, .whole_times = true};
    if (!start(&self, result->spec, false)) return;
    result->tied = repeat(&self, hold, SIZE_MAX, 0.3);
    self.queue->type->destroy(self.queue);
}

/* Nanoseconds to follow one pointer at random through as much memory as `size` events fill. */
static double miss_latency(size_t size) {
    enum { STEPS = 2000000, STRIDE = sizeof(mw_event) / sizeof(size_t) };
    size_t bytes = size * sizeof(mw_event);
    size_t *lines = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (lines == MAP_FAILED) fail("out of memory");
    (void)madvise(lines, bytes, MADV_HUGEPAGE);
    uint64_t random = 0;
    for (size_t i = 1; i < size; i++) { /* grows one cycle through every line */
        size_t *after = &lines[(size_t)draw_below(&random, i) * STRIDE];
        lines[i * STRIDE] = *after;
        *after = i * STRIDE;
    }
    double began = seconds();
    for (size_t i = 0, at = 0; i < STEPS; i++) at = ((volatile size_t *)lines)[at];
    double elapsed = seconds() - began;
    munmap(lines, bytes);
    return 1e9 * elapsed / STEPS;
}

static void print_cell(double value, table which) {
    if (value == 0)
        printf(" - |");
    else if (value >= 1e4)
        printf(" %.0fk |", value / 1e3);
    else
        printf(" %.*f |", which == COMPARISONS && value < 100, value);
}

static void print_table(const row *rows, size_t count, table which, size_t columns) {
    static const char *const titles[] = {
        "Nanoseconds a hold", "Nanoseconds a hold, with single cancellations",
        "Nanoseconds a hold, with range cancellations", "Bytes an event", "Comparisons a hold"};
    size_t step = which == COMPARISONS ? 2 : 1;
    bool first = which == NO_CANCEL;
    printf("### %s\n\n| Queue |", titles[which]);
    for (size_t column = 0; column < columns; column += step) printf(" 10^%zu |", column + 2);
    printf("%s\n|---|", first ? " 10^5, tied |" : "");
    for (size_t column = 0; column < columns + first; column += step) printf("--:|");
    for (const row *at = rows; at < rows + count; at++) {
        printf("\n| `%s` |", at->spec);
        for (size_t column = 0; column < columns; column += step)
            print_cell(at->cells[which][column], which);
        if (first) print_cell(at->tied, which);
    }
    if (first) {
        printf("\n| one random memory access |");
        for (size_t column = 0, size = 100; column < columns; column++, size *= 10)
            print_cell(miss_latency(size), which);
        printf(" |");
    }
    printf("\n\n");
}

int main(int argc, char **argv) {
    char *end = "";
    double most = argc > 1 ? strtod(argv[1], &end) : 1e6;
    if (*end || !(most >= 100 && most <= 1e7) || argc > MOST_ROWS)
        fail("usage: bench_hold [MOST_EVENTS, from 100 to 1e7 [QUEUE[,key=value...]...]]");
    size_t columns = (size_t)(log10(most) + 1e-9) - 1, count = 0;

    static row rows[MOST_ROWS];
    for (int i = 2; i < argc; i++) rows[count++].spec = argv[i];
    for (size_t i = 0; argc <= 2 && mw_queue_type_at(i); i++) {
        rows[count++].spec = mw_queue_type_at(i)->name;
        if (strcmp(rows[count - 1].spec, "2t-ladder") == 0)
            rows[count++].spec = "2t-ladder,sub_buckets=128";
    }
    for (size_t i = 0; i < count; i++) measure(&rows[i], columns);
    for (table which = NO_CANCEL; which < TABLES; which++) print_table(rows, count, which, columns);
    return 0;
}
