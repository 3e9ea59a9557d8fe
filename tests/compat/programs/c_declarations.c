/* The declarations of Moonwarp 0.1.0: this compiles only while each still holds. A struct may gain
 * fields at its end, unless its size is given here. Offsets are those of a 64-bit machine. */
#include <moonwarp.h>
#include <queues/queue.h>

#define HAS_TYPE(value, ...)                                                                       \
    _Static_assert(__builtin_types_compatible_p(__typeof__(value), __VA_ARGS__), #value)
#define FIELD(record, name, offset, ...)                                                           \
    HAS_TYPE(((record *)0)->name, __VA_ARGS__);                                                    \
    _Static_assert(sizeof(void *) != 8 || offsetof(record, name) == (offset), #name)
#define EQUALS(name, value) _Static_assert((name) == (value), #name)

FIELD(mw_random, state, 0, uint64_t[2]);
EQUALS(sizeof(mw_random), 16);

FIELD(mw_config, seed, 0, uint64_t);
FIELD(mw_config, threads, 8, uint32_t);
FIELD(mw_config, network, 16, mw_network *);
FIELD(mw_config, timewarp, 24, bool);
FIELD(mw_config, sync_gvt, 25, bool);
FIELD(mw_config, cancel_range, 26, bool);
FIELD(mw_config, queue, 32, const char *);
FIELD(mw_config, input_queue, 40, const char *);
FIELD(mw_config, compare, 48, const char *);
FIELD(mw_config, queue_options, 56, const char *const *);
FIELD(mw_config, queue_option_count, 64, size_t);
FIELD(mw_config, warmup, 72, double);
FIELD(mw_config, window, 80, double);
FIELD(mw_config, checkpoint_period, 88, uint32_t);
FIELD(mw_config, gvt_period, 92, uint32_t);
FIELD(mw_config, chaos, 96, uint32_t);
FIELD(mw_config, traffic, 104, struct mw_traffic *);
FIELD(mw_config, scheduler, 112, const char *);
FIELD(mw_config, schedule_queues, 120, uint32_t);
FIELD(mw_config, chain_size, 124, uint32_t);
FIELD(mw_config, block_size, 128, uint32_t);
FIELD(mw_config, bag_window, 136, double);
FIELD(mw_config, bag_fraction, 144, double);
FIELD(mw_config, memory_limit, 152, uint64_t);
FIELD(mw_config, weighs, 160, bool);

FIELD(mw_group, count, 0, uint32_t);
FIELD(mw_group, state_size, 8, size_t);
FIELD(mw_group, own_state, 16, bool);
FIELD(mw_group, events, 24, const uint32_t *);
FIELD(mw_group, event_count, 32, size_t);

FIELD(mw_context, id, 0, int32_t);
FIELD(mw_context, index, 4, int32_t);
FIELD(mw_context, now, 8, double);
FIELD(mw_context, group, 16, int32_t);
FIELD(mw_context, event, 20, int32_t);
FIELD(mw_context, count, 24, int32_t);
FIELD(mw_context, worker, 28, int32_t);
FIELD(mw_context, numbers, 32, const double *);
FIELD(mw_context, bytes, 40, const void *);
FIELD(mw_context, size, 48, size_t);
FIELD(mw_context, state, 56, void *);
FIELD(mw_context, random, 64, mw_random *);
FIELD(mw_context, serial, 72, uint64_t);

FIELD(mw_output, time, 0, double);
FIELD(mw_output, id, 8, int32_t);
FIELD(mw_output, channel, 12, int32_t);
FIELD(mw_output, bytes, 16, const void *);
FIELD(mw_output, size, 24, size_t);

FIELD(mw_stats, processed, 0, uint64_t);
FIELD(mw_stats, rolled_back, 8, uint64_t);
FIELD(mw_stats, rollbacks, 16, uint64_t);
FIELD(mw_stats, anti_messages, 24, uint64_t);
FIELD(mw_stats, gvt_rounds, 32, uint64_t);
FIELD(mw_stats, checkpoints, 40, uint64_t);
FIELD(mw_stats, coasted, 48, uint64_t);
FIELD(mw_stats, sent, 56, uint64_t);
FIELD(mw_stats, sent_remote, 64, uint64_t);
FIELD(mw_stats, packets, 72, uint64_t);
FIELD(mw_stats, comparisons, 80, uint64_t);
FIELD(mw_stats, migrations, 88, uint64_t);
FIELD(mw_stats, lock_wait, 96, uint64_t);
FIELD(mw_stats, counted_memory, 104, uint64_t);

FIELD(mw_result, time, 0, double);
FIELD(mw_result, reason, 8, mw_reason);
FIELD(mw_result, events, 16, uint64_t);
FIELD(mw_result, digest, 24, uint64_t);
FIELD(mw_result, metric_count, 32, size_t);
FIELD(mw_result, stats, 40, mw_stats);

FIELD(mw_summary, name, 0, const char *);
FIELD(mw_summary, kind, 8, mw_metric_kind);
FIELD(mw_summary, n, 16, double);
FIELD(mw_summary, sum, 24, double);
FIELD(mw_summary, mean, 32, double);
FIELD(mw_summary, sd, 40, double);
FIELD(mw_summary, min, 48, double);
FIELD(mw_summary, max, 56, double);

FIELD(mw_key, time, 0, double);
FIELD(mw_key, origin, 8, uint64_t);
FIELD(mw_key, sender, 16, uint32_t);
FIELD(mw_key, sequence, 20, uint32_t);
EQUALS(sizeof(mw_key), 24);

FIELD(mw_event, key, 0, mw_key);
FIELD(mw_event, target, 24, uint32_t);
FIELD(mw_event, name, 28, uint16_t);
FIELD(mw_event, size, 30, uint8_t);
FIELD(mw_event, flags, 31, uint8_t);
FIELD(mw_event, payload.numbers, 32, double[4]);
FIELD(mw_event, payload.bytes, 32, unsigned char[32]);
FIELD(mw_event, payload.blob, 32, void *);
EQUALS(sizeof(mw_event), 64);

FIELD(mw_range, send_time, 0, double);
FIELD(mw_range, sender, 8, uint32_t);
FIELD(mw_range, sequence, 12, uint32_t);
FIELD(mw_range, target, 16, uint32_t);
EQUALS(sizeof(mw_range), 24);

FIELD(mw_queue, type, 0, const mw_queue_type *);
FIELD(mw_queue, count, 8, size_t);
FIELD(mw_queue, failed, 16, bool);
FIELD(mw_queue, comparisons, 24, uint64_t);

FIELD(mw_queue_config, lp_count, 0, uint32_t);
FIELD(mw_queue_config, optimistic, 4, bool);
FIELD(mw_queue_config, input_queue, 8, const char *);
FIELD(mw_queue_config, compare, 16, const char *);
FIELD(mw_queue_config, options, 24, const char *const *);
FIELD(mw_queue_config, option_count, 32, size_t);

FIELD(mw_queue_option, name, 0, const char *);
FIELD(mw_queue_option, fallback, 8, const char *);
FIELD(mw_queue_option, help, 16, const char *);

FIELD(mw_queue_type, name, 0, const char *);
FIELD(mw_queue_type, summary, 8, const char *);
FIELD(mw_queue_type, options, 16, const mw_queue_option *);
FIELD(mw_queue_type, order, 24, mw_queue_order);
FIELD(mw_queue_type, create, 32, mw_queue *(*)(const mw_queue_config *, char *, size_t));
FIELD(mw_queue_type, destroy, 40, void (*)(mw_queue *));
FIELD(mw_queue_type, push, 48, bool (*)(mw_queue *, const mw_event *));
FIELD(mw_queue_type, peek, 56, const mw_event *(*)(mw_queue *));
FIELD(mw_queue_type, pop, 64, void (*)(mw_queue *));
FIELD(mw_queue_type, minimum, 72, bool (*)(mw_queue *, mw_key *));
FIELD(mw_queue_type, cancel, 80, bool (*)(mw_queue *, const mw_key *, uint32_t, mw_event *));
FIELD(mw_queue_type, cancel_range, 88,
      size_t (*)(mw_queue *, const mw_range *, mw_event_visitor *, void *));
FIELD(mw_queue_type, each, 96, void (*)(const mw_queue *, mw_event_visitor *, void *));
FIELD(mw_queue_type, memory, 104, size_t (*)(const mw_queue *));
FIELD(mw_queue_type, collect, 112, void (*)(mw_queue *, const mw_key *));
FIELD(mw_queue_type, schedules_heads, 120, bool);

EQUALS(MW_OK, 0);
EQUALS(MW_NO_MEMORY, 1);
EQUALS(MW_INVALID, 2);
EQUALS(MW_BAD_TARGET, 3);
EQUALS(MW_BAD_DELAY, 4);
EQUALS(MW_BAD_EVENT, 5);
EQUALS(MW_TOO_LARGE, 6);
EQUALS(MW_TOO_DEEP, 7);
EQUALS(MW_FINISHING, 8);
EQUALS(MW_FAILED, 9);

EQUALS(MW_MAX_LPS, 2000000000);
EQUALS(MW_MAX_THREADS, 1024);
EQUALS(MW_MAX_EVENT_NAMES, 65535);
EQUALS(MW_MAX_PAYLOAD, 1073741824);
EQUALS(MW_MAX_DEPTH, 10000000);

EQUALS(MW_EVENT, 0);
EQUALS(MW_INIT, 1);
EQUALS(MW_FINISH, 2);
EQUALS(MW_SAVE, 3);
EQUALS(MW_RESTORE, 4);
EQUALS(MW_WEIGH, 5);
EQUALS(MW_DONE, 6);

EQUALS(MW_COUNT, 0);
EQUALS(MW_OBSERVE, 1);
EQUALS(MW_LEVEL, 2);

EQUALS(MW_PHASE_IDLE, 0);
EQUALS(MW_PHASE_INIT, 1);
EQUALS(MW_PHASE_RUN, 2);
EQUALS(MW_PHASE_FINISH, 3);

EQUALS(MW_END_TIME, 0);
EQUALS(MW_DRAINED, 1);
EQUALS(MW_STOPPED, 2);
EQUALS(MW_INTERRUPTED, 3);

EQUALS(MW_ORDER_KEY, 0);
EQUALS(MW_ORDER_WAVE, 1);
EQUALS(MW_ORDER_LOOSE, 2);

EQUALS(MW_ZERO_DELAY, 0x8000000000000000);

HAS_TYPE(mw_status, int);
HAS_TYPE(mw_step, int);
HAS_TYPE(mw_metric_kind, int);
HAS_TYPE(mw_phase, int);
HAS_TYPE(mw_reason, int);
HAS_TYPE(mw_body, void(mw_context *, void *));
HAS_TYPE(mw_event_visitor, void(void *, const mw_event *));

HAS_TYPE(mw_random_seed, void(mw_random *, uint64_t, uint64_t));
HAS_TYPE(mw_random_bits, uint64_t(mw_random *));
HAS_TYPE(mw_random_unit, double(mw_random *));
HAS_TYPE(mw_random_integer, double(mw_random *, double, double));
HAS_TYPE(mw_random_uniform, double(mw_random *, double, double));
HAS_TYPE(mw_random_exponential, double(mw_random *, double));
HAS_TYPE(mw_random_normal, double(mw_random *, double, double));
HAS_TYPE(mw_random_lognormal, double(mw_random *, double, double));
HAS_TYPE(mw_random_gamma, double(mw_random *, double, double));
HAS_TYPE(mw_random_weibull, double(mw_random *, double, double));
HAS_TYPE(mw_random_triangular, double(mw_random *, double, double, double));
HAS_TYPE(mw_random_poisson, double(mw_random *, double));
HAS_TYPE(mw_random_binomial, double(mw_random *, double, double));
HAS_TYPE(mw_random_geometric, double(mw_random *, double));
HAS_TYPE(mw_random_weighted, double(mw_random *, const double *, size_t));
HAS_TYPE(mw_version, const char *(void));
HAS_TYPE(mw_network_open, mw_network *(char *, size_t));
HAS_TYPE(mw_network_close, void(mw_network *));
HAS_TYPE(mw_network_rank, uint32_t(const mw_network *));
HAS_TYPE(mw_sim_create, mw_sim *(const mw_config *, char *, size_t));
HAS_TYPE(mw_sim_destroy, void(mw_sim *));
HAS_TYPE(mw_sim_add_event, mw_status(mw_sim *, const char *));
HAS_TYPE(mw_sim_add_group, mw_status(mw_sim *, const mw_group *));
HAS_TYPE(mw_sim_set_owners, mw_status(mw_sim *, const uint32_t *));
HAS_TYPE(mw_sim_set_communities, mw_status(mw_sim *, const uint32_t *));
HAS_TYPE(mw_next, mw_step(mw_context *));
HAS_TYPE(mw_send, mw_status(mw_context *, int32_t, double, int32_t, int32_t, double, double, double,
                            double));
HAS_TYPE(mw_send_bytes, mw_status(mw_context *, int32_t, double, int32_t, const void *, size_t));
HAS_TYPE(mw_after, double(mw_context *, double, int32_t, int32_t, double, double, double, double));
HAS_TYPE(mw_after_bytes, double(mw_context *, double, int32_t, const void *, size_t));
HAS_TYPE(mw_cancel, bool(mw_context *, double));
HAS_TYPE(mw_stop, mw_status(mw_context *));
HAS_TYPE(mw_fail, void(mw_context *, const char *));
HAS_TYPE(mw_save, mw_status(mw_context *, const void *, size_t));
HAS_TYPE(mw_weigh, void(mw_context *, size_t));
HAS_TYPE(mw_metric, int32_t(mw_context *, const char *, mw_metric_kind));
HAS_TYPE(mw_measure, mw_status(mw_context *, int32_t, double));
HAS_TYPE(mw_write, mw_status(mw_context *, int32_t, const void *, size_t));
HAS_TYPE(mw_sim_launch, mw_status(mw_sim *, mw_phase, double, mw_body *, void *));
HAS_TYPE(mw_sim_wait, bool(mw_sim *, double));
HAS_TYPE(mw_sim_read, bool(mw_sim *, mw_output *));
HAS_TYPE(mw_sim_interrupt, void(mw_sim *));
HAS_TYPE(mw_sim_run, mw_status(mw_sim *, double, mw_body *, void *));
HAS_TYPE(mw_sim_error, const char *(mw_sim *));
HAS_TYPE(mw_sim_result, void(mw_sim *, mw_result *));
HAS_TYPE(mw_sim_metric, mw_status(const mw_sim *, size_t, mw_summary *));
HAS_TYPE(mw_sim_state, void *(mw_sim *, int32_t));
HAS_TYPE(mw_sim_owner, int32_t(const mw_sim *, int32_t));
HAS_TYPE(mw_time_bits, uint64_t(double));
HAS_TYPE(mw_key_tail, uint64_t(const mw_key *));
HAS_TYPE(mw_key_less, bool(const mw_key *, const mw_key *));
HAS_TYPE(mw_key_equal, bool(const mw_key *, const mw_key *));
HAS_TYPE(mw_key_depth, uint64_t(const mw_key *));
HAS_TYPE(mw_key_send_time, double(const mw_key *));
HAS_TYPE(mw_event_is, bool(const mw_event *, const mw_key *, uint32_t));
HAS_TYPE(mw_range_holds, bool(const mw_range *, const mw_event *));
HAS_TYPE(mw_queue_type_at, const mw_queue_type *(size_t));
HAS_TYPE(mw_queue_create, mw_queue *(const char *, const mw_queue_config *, char *, size_t));
