/* Moonwarp's C interface.
 *
 * One controlling thread calls the mw_sim_ functions: it describes the model, then launches phases.
 * In a phase each worker thread runs the model's own loop around mw_next, and calls only the
 * functions that take its mw_context. The kernel never calls a handler itself. */
#ifndef MOONWARP_H
#define MOONWARP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */

/* ---- Random streams ---- */

/* xoroshiro128++. The state is the whole stream, so copying it saves the stream. */
typedef struct mw_random {
    uint64_t state[2];
} mw_random;

void mw_random_seed(mw_random *random, uint64_t seed, uint64_t stream);
uint64_t mw_random_bits(mw_random *random);
double mw_random_unit(mw_random *random); /* in [0, 1) */

/* Each of these returns NaN, and draws nothing, if a parameter is outside its domain. */
double mw_random_integer(mw_random *random, double low, double high); /* both ends included */
double mw_random_uniform(mw_random *random, double low, double high);
double mw_random_exponential(mw_random *random, double mean);
double mw_random_normal(mw_random *random, double mean, double sd);
double mw_random_lognormal(mw_random *random, double mu, double sigma);
double mw_random_gamma(mw_random *random, double shape, double scale);
double mw_random_weibull(mw_random *random, double shape, double scale);
double mw_random_triangular(mw_random *random, double low, double mode, double high);
double mw_random_poisson(mw_random *random, double mean);
double mw_random_binomial(mw_random *random, double trials, double p);
double mw_random_geometric(mw_random *random, double p); /* trials up to the first success */
/* An index from 0, drawn in proportion to `weights`. */
double mw_random_weighted(mw_random *random, const double *weights, size_t count);

/* ---- Status ---- */

typedef int mw_status;
enum {
    MW_OK,
    MW_NO_MEMORY,
    MW_INVALID,    /* an argument, or a call out of turn */
    MW_BAD_TARGET, /* no such LP */
    MW_BAD_DELAY,  /* negative or NaN */
    MW_BAD_EVENT,  /* the target has no handler for it */
    MW_TOO_LARGE,  /* over MW_MAX_PAYLOAD */
    MW_TOO_DEEP,   /* over MW_MAX_DEPTH zero-delay hops, or 2^31 sends by one LP at one time */
    MW_FINISHING,  /* not allowed in the finish phase */
    MW_FAILED      /* the model or the run failed; see mw_sim_error */
};

enum {
    MW_MAX_LPS = 2000000000,
    MW_MAX_THREADS = 1024,
    MW_MAX_EVENT_NAMES = 65535,
    MW_MAX_PAYLOAD = 1073741824,
    MW_MAX_DEPTH = 10000000
};

const char *mw_version(void);

/* ---- Ranks ---- */

/* The processes of an MPI job. To run on them, every rank describes the same model to a simulation
 * with a network of its own, and launches the same phases, though MW_PHASE_IDLE is each rank's own
 * affair. Rank 0 gets the output, the metrics and the total counts. */
typedef struct mw_network mw_network;

/* Every rank must call these two in the same order. The first initialises MPI if need be, and
 * returns NULL, with the reason in `error`, if it fails. Destroy the simulation before closing. */
mw_network *mw_network_open(char *error, size_t error_size);
void mw_network_close(mw_network *network);
uint32_t mw_network_rank(const mw_network *network);

/* ---- Describing a model ---- */

typedef struct mw_sim mw_sim;

/* Zero means the default in every field. */
typedef struct mw_config {
    uint64_t seed;
    uint32_t threads; /* on each rank */
    mw_network *network;
    bool timewarp;     /* implied by more than one thread or rank */
    bool sync_gvt;     /* workers stop for each GVT round */
    bool cancel_range; /* one anti-message for each sender and receiver, not for each event */
    const char *queue, *input_queue, *compare;
    const char *const *queue_options; /* "key=value" */
    size_t queue_option_count;
    double warmup;              /* metrics ignore earlier times */
    double window;              /* how far past GVT a worker may run */
    uint32_t checkpoint_period; /* events of an LP between saves of its state */
    uint32_t gvt_period;        /* events of a worker between GVT rounds */
    uint32_t chaos;             /* for tests: seeds injected delays and forced rollbacks */
    struct mw_traffic *traffic; /* sequential only: counts the events between each pair of LPs */
    const char *scheduler;      /* the next five are each for only some schedulers */
    uint32_t schedule_queues, chain_size, block_size;
    double bag_window, bag_fraction;
    uint64_t memory_limit; /* bytes, on each rank */
    bool weighs;           /* the model answers MW_WEIGH, so that its own memory counts too */
} mw_config;

typedef struct mw_group {
    uint32_t count;
    size_t state_size; /* bytes of zeroed flat state an LP, which the kernel saves and restores */
    bool own_state;    /* instead, the model keeps the state and answers MW_SAVE and MW_RESTORE */
    const uint32_t *events; /* the events that these LPs handle */
    size_t event_count;
} mw_group;

/* NULL, with the reason in `error`, for a bad configuration or no memory. */
mw_sim *mw_sim_create(const mw_config *config, char *error, size_t error_size);
void mw_sim_destroy(mw_sim *sim);

/* Events and groups are numbered from 0, and LPs from 1, in the order added. */
mw_status mw_sim_add_event(mw_sim *sim, const char *name);
mw_status mw_sim_add_group(mw_sim *sim, const mw_group *group);
/* The worker of each LP, at index id - 1, after the last group. Workers are numbered rank by
 * rank. The default is equal blocks. */
mw_status mw_sim_set_owners(mw_sim *sim, const uint32_t *owners);
/* For the scheduler `bag`, the community of each LP, at index id - 1, after the last group. The
 * default is one for each worker's LPs. */
mw_status mw_sim_set_communities(mw_sim *sim, const uint32_t *communities);

/* ---- A worker's loop ---- */

typedef int mw_step;
enum {
    MW_EVENT,   /* handle `event` */
    MW_INIT,    /* initialise the LP */
    MW_FINISH,  /* report the LP's metrics; changes to flat state are discarded */
    MW_SAVE,    /* call mw_save with the LP's own state */
    MW_RESTORE, /* replace the LP's own state with `bytes` */
    MW_WEIGH,   /* call mw_weigh, having first freed any garbage if `count` is 1 */
    MW_DONE
};

/* What the latest step is about. Read-only, and valid until the next mw_next. */
typedef struct mw_context {
    int32_t id, index; /* the LP, and its position in its group from 1 */
    double now;
    int32_t group, event;
    int32_t count; /* of `numbers`, or -1 if the payload is `size` bytes at `bytes` */
    int32_t worker;
    const double *numbers;
    const void *bytes;
    size_t size;
    /* Flat state; with `own_state`, a `void *` in which the model may keep the address of its own,
     * for the kernel to prefetch. */
    void *state;
    mw_random *random;
    uint64_t serial; /* differs from one step to the next */
} mw_context;

mw_step mw_next(mw_context *context);

/* The payload is the first `count` (0 to 4) of the numbers. */
mw_status mw_send(mw_context *context, int32_t to, double delay, int32_t event, int32_t count,
                  double a, double b, double c, double d);
mw_status mw_send_bytes(mw_context *context, int32_t to, double delay, int32_t event,
                        const void *bytes, size_t size);
/* Sends to the LP itself that can be cancelled. Each returns a handle, or minus a status. */
double mw_after(mw_context *context, double delay, int32_t event, int32_t count, double a, double b,
                double c, double d);
double mw_after_bytes(mw_context *context, double delay, int32_t event, const void *bytes,
                      size_t size);
/* Whether the timer was still pending. */
bool mw_cancel(mw_context *context, double handle);

/* The LP's random stream of this name, whose values depend only on the seed, the LP and the name.
 * Valid until the next call or step. NULL outside a step, or if memory ran out. */
mw_random *mw_named_stream(mw_context *context, const char *name);

/* Ends the run once every event up to the current time is handled. */
mw_status mw_stop(mw_context *context);
/* Fails the step; the earliest failure that commits ends the run. Call mw_next after it. */
void mw_fail(mw_context *context, const char *message);
mw_status mw_save(mw_context *context, const void *bytes, size_t size);
/* Tells how much memory the model itself holds on this worker. */
void mw_weigh(mw_context *context, size_t bytes);

typedef int mw_metric_kind;
enum { MW_COUNT, MW_OBSERVE, MW_LEVEL };

/* The number by which this worker can measure a metric, or -1 on failure. Takes a lock. */
int32_t mw_metric(mw_context *context, const char *name, mw_metric_kind kind);
/* Adds to a count, takes a sample, or sets the LP's level. */
mw_status mw_measure(mw_context *context, int32_t metric, double value);
/* Queues output, to be read once it commits. Channel 0 is text; others are the model's own. */
mw_status mw_write(mw_context *context, int32_t channel, const void *bytes, size_t size);

/* ---- Running ---- */

typedef int mw_phase;
enum {
    MW_PHASE_IDLE,  /* no steps: the bodies only run */
    MW_PHASE_INIT,  /* once, after the model is described */
    MW_PHASE_RUN,   /* every event up to and including `until`; may be repeated */
    MW_PHASE_FINISH /* gathers a result and changes nothing; may be repeated */
};

/* Must call mw_next until it returns MW_DONE. */
typedef void mw_body(mw_context *context, void *argument);

typedef struct mw_output {
    double time;
    int32_t id, channel;
    const void *bytes; /* valid until the next read */
    size_t size;
} mw_output;

typedef int mw_reason;
enum { MW_END_TIME, MW_DRAINED, MW_STOPPED, MW_INTERRUPTED };

typedef struct mw_stats {
    uint64_t processed, rolled_back, rollbacks, anti_messages, gvt_rounds;
    uint64_t checkpoints, coasted; /* saves of state; events replayed after a restore */
    uint64_t sent, sent_remote;    /* under Time Warp, without those cancelled */
    uint64_t packets;              /* of events, between ranks */
    uint64_t comparisons;          /* of keys, if the queue was asked to count them */
    uint64_t migrations;           /* events run by another thread than the LP's last */
    uint64_t lock_wait;            /* nanoseconds, over all threads */
    uint64_t counted_memory;       /* the most bytes seen to count towards a rank's limit */
} mw_stats;

typedef struct mw_result {
    double time;
    mw_reason reason;
    uint64_t events, digest;
    size_t metric_count;
    mw_stats stats;
    uint64_t pending; /* events that still wait, as of the last phase to end */
} mw_result;

typedef struct mw_summary {
    const char *name;
    mw_metric_kind kind;
    double n, sum, mean, sd, min, max; /* NaN where the kind or an empty sample has none */
} mw_summary;

/* `count` samples lay within 0.4% of `value`. */
typedef struct mw_bucket {
    double value, count;
} mw_bucket;

/* Starts `body` on each worker's thread. */
mw_status mw_sim_launch(mw_sim *sim, mw_phase phase, double until, mw_body *body, void *argument);
/* Whether the phase has ended. Returns sooner if much output is waiting, which must then be read.
 */
bool mw_sim_wait(mw_sim *sim, double seconds);
/* The next committed output in event order; false if there is none yet. */
bool mw_sim_read(mw_sim *sim, mw_output *output);
/* Ends the run phase early, at a committed point. */
void mw_sim_interrupt(mw_sim *sim);
/* Initialises if need be, runs to `until` and finishes, with channel 0 going to standard output. */
mw_status mw_sim_run(mw_sim *sim, double until, mw_body *body, void *argument);

/* Why the simulation failed, or NULL. A failed simulation can launch only MW_PHASE_IDLE. */
const char *mw_sim_error(mw_sim *sim);
/* During a phase, a recent time and recent counts. `digest` and metrics need the finish phase. */
void mw_sim_result(mw_sim *sim, mw_result *result);
/* Metrics are in order of name. */
mw_status mw_sim_metric(const mw_sim *sim, size_t index, mw_summary *summary);
/* The nearest-rank percentile of a metric of samples, within 0.4%. NaN if it has no samples or one
 * was NaN, or unless `percent` is from 0 to 100. */
double mw_sim_percentile(const mw_sim *sim, size_t index, double percent);
/* Writes the first `room` of its buckets, by rising value, and returns how many there are. */
size_t mw_sim_histogram(const mw_sim *sim, size_t index, mw_bucket *buckets, size_t room);
/* Between phases: an LP's flat state and its worker; NULL and -1 unless this rank has the LP. */
void *mw_sim_state(mw_sim *sim, int32_t id);
int32_t mw_sim_owner(const mw_sim *sim, int32_t id);

/* ---- Snapshots, of a model whose state is all flat ---- */

/* Every rank calls these two alike, with a folder that they all see. On failure the reason is in
 * `error`. */

/* Between phases: replaces the folder's snapshot, or leaves it whole and the simulation unharmed.
 * No other simulation can save there until this one is destroyed or saves elsewhere. */
mw_status mw_sim_save(mw_sim *sim, const char *folder, char *error, size_t error_size);
/* In place of MW_PHASE_INIT, for the same model, seed and warmup on any workers. It has `body`
 * initialise the LPs, and then replaces all that came of that. After a failure, destroy `sim`. */
mw_status mw_sim_resume(mw_sim *sim, const char *folder, mw_body *body, void *argument, char *error,
                        size_t error_size);
/* Whether a snapshot has been completed there, though it may since have been damaged. */
bool mw_has_snapshot(const char *folder);

/* ffi: end */
#pragma GCC visibility pop

#endif
