/* Uses every function, setting and result field of Moonwarp 0.1.0's C headers, and prints a name, a
 * tab and a value on each line.
 *
 * Usage: c_api random|samplers|simulation|schedulers|failure|queues|network */
#include <moonwarp.h>
#include <queues/queue.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOW(value) printf("%s\t%.17g\n", #value, (double)(value))
#define NEED(condition) need(condition, #condition)

static char error[256];

static void need(bool holds, const char *condition) {
    if (holds) return;
    fprintf(stderr, "false: %s %s\n", condition, error);
    exit(1);
}

static void show_random(void) {
    mw_random stream;
    mw_random_seed(&stream, 7, 3);
    printf("state\t%" PRIx64 " %" PRIx64 "\n", stream.state[0], stream.state[1]);
    printf("bits\t%" PRIx64 "\n", mw_random_bits(&stream));
    const double weights[] = {1, 0, 5};
    SHOW(mw_random_unit(&stream));
    SHOW(mw_random_integer(&stream, -5, 1e9));
    SHOW(mw_random_uniform(&stream, 2, 3));
    SHOW(mw_random_triangular(&stream, 0, 1, 4));
    SHOW(mw_random_weighted(&stream, weights, 3));
    NEED(isnan(mw_random_uniform(&stream, 3, 2)));
    NEED(strchr(mw_version(), '.') != NULL);
}

static void show_samplers(void) {
    mw_random stream;
    mw_random_seed(&stream, 7, 3);
    SHOW(mw_random_exponential(&stream, 2));
    SHOW(mw_random_normal(&stream, 1, 2));
    SHOW(mw_random_lognormal(&stream, 0, 1));
    SHOW(mw_random_gamma(&stream, 0.5, 2));
    SHOW(mw_random_weibull(&stream, 2, 3));
    SHOW(mw_random_poisson(&stream, 1000));
    SHOW(mw_random_binomial(&stream, 1e6, 0.7));
    SHOW(mw_random_geometric(&stream, 0.1));
}

/* ---- A model: the first group has flat state, and the second keeps its own. ---- */

enum { HOP, NOTE, ALARM, UNHANDLED };
enum { FLAT = 4, LPS = 6, STOP_TIME = 30 };

typedef struct node {
    double timer, handled;
} node;

typedef struct model {
    node own[LPS - FLAT];
    bool fails, endless;
} model;

static mw_status handle(mw_context *lp, node *self, const model *shared) {
    static const char note[] = "a note that is too long to lie inside an event";
    self->handled++;
    if (lp->event == NOTE) return mw_write(lp, 1, lp->bytes, lp->size);
    if (lp->event == ALARM) return lp->now < STOP_TIME || shared->endless ? MW_OK : mw_stop(lp);
    if (shared->fails && lp->now > 3) mw_fail(lp, "too late");
    int32_t to = (int32_t)mw_random_integer(lp->random, 1, LPS);
    double delay = mw_random_unit(lp->random);
    size_t size = (size_t)mw_random_integer(lp->random, 1, sizeof note - 1);
    self->timer = mw_cancel(lp, self->timer) ? mw_after(lp, 1, ALARM, 1, self->handled, 0, 0, 0)
                                             : mw_after_bytes(lp, 0.5, ALARM, note, size);
    if (self->timer <= 0) return (mw_status)-self->timer;
    if (!shared->endless && mw_send_bytes(lp, to, 0, NOTE, note, size) != MW_OK) return MW_FAILED;
    return mw_send(lp, to, delay, HOP, 4, lp->numbers[0] + 1, lp->count, lp->index, lp->group);
}

static mw_status start(mw_context *lp) {
    bool refused = mw_send(lp, LPS + 1, 1, HOP, 0, 0, 0, 0, 0) == MW_BAD_TARGET &&
                   mw_send(lp, 1, -1, HOP, 0, 0, 0, 0, 0) == MW_BAD_DELAY &&
                   mw_send(lp, 1, 1, UNHANDLED, 0, 0, 0, 0, 0) == MW_BAD_EVENT;
    return refused ? mw_send(lp, lp->id, 0, HOP, 1, 0, 0, 0, 0) : MW_FAILED;
}

static void work(mw_context *lp, void *argument) {
    model *shared = argument;
    int32_t count = mw_metric(lp, "count", MW_COUNT), level = mw_metric(lp, "level", MW_LEVEL);
    int32_t sample = mw_metric(lp, "sample", MW_OBSERVE);
    uint64_t serial = UINT64_MAX;
    for (mw_step step = mw_next(lp); step != MW_DONE; step = mw_next(lp)) {
        if (step == MW_WEIGH) {
            mw_weigh(lp, sizeof *shared);
            continue;
        }
        node *self = lp->id <= FLAT ? lp->state : &shared->own[lp->id - FLAT - 1];
        mw_status status = MW_OK;
        if (step == MW_INIT) status = start(lp);
        if (step == MW_SAVE) status = mw_save(lp, self, sizeof *self);
        if (step == MW_RESTORE) memcpy(self, lp->bytes, lp->size);
        if (step == MW_EVENT) {
            NEED(lp->serial != serial && lp->worker >= 0);
            serial = lp->serial;
            status = handle(lp, self, shared);
            if (status == MW_OK) status = mw_measure(lp, count, 1);
            if (status == MW_OK) status = mw_measure(lp, level, self->handled);
        }
        if (step == MW_FINISH) {
            NEED(mw_send(lp, 1, 1, HOP, 0, 0, 0, 0, 0) == MW_FINISHING);
            status = mw_measure(lp, sample, self->handled);
        }
        if (status != MW_OK) mw_fail(lp, "the kernel refused a call");
    }
}

static mw_sim *describe(mw_config config) {
    config.seed = 7;
    config.warmup = 2;
    mw_sim *sim = mw_sim_create(&config, error, sizeof error);
    NEED(sim != NULL);
    const char *names[] = {"hop", "note", "alarm", "unhandled"};
    for (size_t i = 0; i < 4; i++) NEED(mw_sim_add_event(sim, names[i]) == MW_OK);
    const uint32_t events[] = {HOP, NOTE, ALARM};
    const mw_group flat = {
        .count = FLAT, .state_size = sizeof(node), .events = events, .event_count = 3};
    const mw_group own = {
        .count = LPS - FLAT, .own_state = true, .events = events, .event_count = 3};
    NEED(mw_sim_add_group(sim, &flat) == MW_OK && mw_sim_add_group(sim, &own) == MW_OK);
    return sim;
}

/* Runs a phase to its end, and folds its output into `sum`. */
static void run_phase(mw_sim *sim, mw_phase phase, double until, model *shared, double *sum) {
    NEED(mw_sim_launch(sim, phase, until, work, shared) == MW_OK);
    for (bool ended = false; !ended;) {
        ended = mw_sim_wait(sim, 0.1);
        for (mw_output output; mw_sim_read(sim, &output);) {
            char last = ((const char *)output.bytes)[output.size - 1];
            *sum = *sum * 0.999 + output.time * output.id + output.channel + last;
        }
    }
}

static void show_result(const char *name, mw_sim *sim) {
    mw_result result;
    mw_sim_result(sim, &result);
    printf("%s\t%016" PRIx64 ", %" PRIu64 " events to %.17g, reason %d\n", name, result.digest,
           result.events, result.time, result.reason);
    const mw_stats *stats = &result.stats;
    NEED(stats->processed >= result.events && stats->processed >= stats->rolled_back);
    NEED(stats->sent >= stats->sent_remote);
    for (size_t i = 0; i < result.metric_count; i++) {
        mw_summary metric;
        NEED(mw_sim_metric(sim, i, &metric) == MW_OK);
        const double values[] = {metric.n,  metric.sum, metric.mean,
                                 metric.sd, metric.min, metric.max};
        printf("%s %s\tkind %d:", name, metric.name, metric.kind);
        for (size_t j = 0; j < 6; j++) printf(isnan(values[j]) ? " nan" : " %.17g", values[j]);
        printf("\n");
    }
}

static void simulate(const char *name, mw_config config) {
    mw_sim *sim = describe(config);
    const uint32_t alternate[LPS] = {0, 1, 0, 1, 0, 1};
    if (config.chaos) NEED(mw_sim_set_owners(sim, alternate) == MW_OK);
    if (config.bag_window > 0) NEED(mw_sim_set_communities(sim, alternate) == MW_OK);
    model shared = {0};
    double output = 0;
    run_phase(sim, MW_PHASE_INIT, 0, &shared, &output);
    run_phase(sim, MW_PHASE_RUN, 10, &shared, &output);
    run_phase(sim, MW_PHASE_IDLE, 0, &shared, &output);
    run_phase(sim, MW_PHASE_RUN, 100, &shared, &output);
    run_phase(sim, MW_PHASE_FINISH, 0, &shared, &output);
    NEED(mw_sim_error(sim) == NULL);
    if (config.chaos) NEED(mw_sim_owner(sim, 2) == 1);
    show_result(name, sim);
    printf("%s output and state\t%.17g %g\n", name, output,
           ((node *)mw_sim_state(sim, 2))->handled);
    mw_sim_destroy(sim);
}

static void show_simulation(void) {
    const char *options[] = {"count_comparisons=true"};
    simulate("sequential", (mw_config){.traffic = NULL, .memory_limit = 1 << 28, .weighs = true});
    simulate("queue", (mw_config){.timewarp = true,
                                  .queue = "multiset",
                                  .input_queue = "unified",
                                  .compare = "relaxed",
                                  .queue_options = options,
                                  .queue_option_count = 1});
    simulate("threads", (mw_config){.threads = 2,
                                    .sync_gvt = true,
                                    .cancel_range = true,
                                    .window = 5,
                                    .checkpoint_period = 3,
                                    .gvt_period = 16,
                                    .chaos = 1});
}

static void show_schedulers(void) {
    const mw_config configs[] = {{.threads = 2,
                                  .scheduler = "hybrid",
                                  .schedule_queues = 1,
                                  .chain_size = 2,
                                  .block_size = 2},
                                 {.threads = 2, .scheduler = "bag", .bag_window = 1},
                                 {.threads = 2, .scheduler = "bag", .bag_fraction = 0.5}};
    const char *names[] = {"hybrid", "bag window", "bag fraction"};
    for (size_t i = 0; i < 3; i++) simulate(names[i], configs[i]);
}

static void show_failure(void) {
    NEED(!mw_sim_create(&(mw_config){.queue = "none"}, error, sizeof error) && error[0]);
    mw_sim *sim = describe((mw_config){0});
    SHOW(mw_sim_run(sim, 10, work, &(model){.fails = true}));
    NEED(strstr(mw_sim_error(sim), "too late") != NULL);
    mw_sim_destroy(sim);

    sim = describe((mw_config){0});
    model endless = {.endless = true};
    NEED(mw_sim_run(sim, 5, work, &endless) == MW_OK);
    show_result("to the end time", sim);
    NEED(mw_sim_launch(sim, MW_PHASE_RUN, INFINITY, work, &endless) == MW_OK);
    do mw_sim_interrupt(sim);
    while (!mw_sim_wait(sim, 0.1));
    mw_result interrupted;
    mw_sim_result(sim, &interrupted);
    SHOW(interrupted.reason);
    mw_sim_destroy(sim);
}

static void show_network(void) {
    mw_network *network = mw_network_open(error, sizeof error);
    NEED(network != NULL);
    SHOW(mw_network_rank(network));
    simulate("network", (mw_config){.network = network});
    mw_network_close(network);
}

/* ---- Queues by themselves ---- */

static void add_time(void *sum, const mw_event *event) {
    *(double *)sum += event->key.time;
}

static mw_event event_at(uint32_t i) {
    mw_key key = {
        .time = 1 + i * 5 % 8, .origin = mw_time_bits(0.5), .sender = i % 2, .sequence = i};
    return (mw_event){.key = key, .target = i % 3 + 1, .size = 8, .payload.numbers = {i}};
}

static void show_queue(const mw_queue_type *listed) {
    const mw_queue_config config = {.lp_count = 3, .optimistic = true};
    mw_queue *queue = mw_queue_create(listed->name, &config, error, sizeof error);
    NEED(queue != NULL && listed->summary && listed->create);
    const mw_queue_type *type = queue->type;
    for (uint32_t i = 0; i < 8; i++) {
        mw_event event = event_at(i);
        NEED(type->push(queue, &event));
    }
    mw_event third = event_at(3), removed;
    NEED(type->cancel(queue, &third.key, third.target, &removed));
    NEED(mw_event_is(&removed, &third.key, third.target));
    double cancelled = 0, pending = 0, payloads = 0;
    const mw_range range = {.send_time = 0.5, .sender = 1, .sequence = 1, .target = 2};
    size_t count = type->cancel_range(queue, &range, add_time, &cancelled);
    type->each(queue, add_time, &pending);
    mw_key least = type->peek(queue)->key;
    if (type->minimum) NEED(type->minimum(queue, &least));
    printf("%s\torder %d, heads %d, %zu cancelled at %g, %zu pending at %g from %g", listed->name,
           type->order, type->schedules_heads, count, cancelled, queue->count, pending, least.time);
    for (const mw_event *next; (next = type->peek(queue)); type->pop(queue))
        payloads += next->payload.numbers[0];
    printf(", payloads %g\n", payloads);
    if (type->collect) type->collect(queue, &(mw_key){.time = 9});
    NEED(!queue->failed && queue->comparisons == 0 && type->memory(queue) > 0);
    type->destroy(queue);
    for (const mw_queue_option *option = listed->options; option && option->name; option++)
        printf("%s %s\t%s\n", listed->name, option->name, option->help ? option->fallback : "");
}

static void show_queues(void) {
    for (size_t i = 0; mw_queue_type_at(i); i++) show_queue(mw_queue_type_at(i));
    const char *options[] = {"bottom=heap"};
    const mw_queue_config config = {.lp_count = 1,
                                    .input_queue = "split",
                                    .compare = "strict",
                                    .options = options,
                                    .option_count = 1};
    mw_queue *ladder = mw_queue_create("ladder", &config, error, sizeof error);
    NEED(ladder != NULL);
    ladder->type->destroy(ladder);

    const mw_event event = event_at(1);
    const mw_key instant = {.time = 6, .origin = MW_ZERO_DELAY + 2};
    const mw_range range = {.sender = 1, .target = 2};
    SHOW(mw_key_less(&event.key, &instant));
    SHOW(mw_key_equal(&event.key, &instant));
    SHOW(mw_key_tail(&event.key));
    SHOW(mw_key_depth(&instant));
    SHOW(mw_key_send_time(&event.key));
    SHOW(mw_range_holds(&range, &event));
}

int main(int argc, char **argv) {
    const struct {
        const char *name;
        void (*show)(void);
    } parts[] = {{"random", show_random},         {"samplers", show_samplers},
                 {"simulation", show_simulation}, {"schedulers", show_schedulers},
                 {"failure", show_failure},       {"queues", show_queues},
                 {"network", show_network}};
    for (size_t i = 0; argc == 2 && i < sizeof parts / sizeof *parts; i++) {
        if (strcmp(argv[1], parts[i].name) != 0) continue;
        parts[i].show();
        return 0;
    }
    fprintf(stderr, "usage: %s PART\n", argv[0]);
    return 2;
}
