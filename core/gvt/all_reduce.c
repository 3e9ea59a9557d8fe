#include "all_reduce.h"

#include "core/support/keys.h"

/* The greatest power of two that does not exceed the number of ranks. */
static uint32_t paired_ranks(const mw_network *network) {
    return UINT32_C(1) << (31 - __builtin_clz(network->ranks));
}

/* Whether this rank is beyond that power of two, or takes the value of one that is. */
static bool is_folded(const mw_network *network) {
    return (network->rank ^ paired_ranks(network)) < network->ranks;
}

static const char *send_step(const mw_all_reduce *reduce, mw_network *network, uint32_t step) {
    uint32_t distance = step >= MW_REDUCE_FOLD ? paired_ranks(network) : UINT32_C(1) << step;
    mw_writer writer = {0};
    mw_wire_begin(&writer, MW_PACKET_REDUCE, step);
    mw_wire_put(&writer, &reduce->number, sizeof reduce->number);
    mw_wire_put(&writer, &reduce->sum, sizeof reduce->sum);
    return mw_wire_send(&writer, network, network->rank ^ distance);
}

const char *mw_all_reduce_start(mw_all_reduce *reduce, mw_network *network,
                                const mw_reduction *value) {
    reduce->under_way = true;
    reduce->sum = *value;
    reduce->step = is_folded(network) ? MW_REDUCE_FOLD : 0;
    bool hosts = reduce->step == MW_REDUCE_FOLD && network->rank < paired_ranks(network);
    return send_step(reduce, network, hosts ? MW_REDUCE_INVITATION : reduce->step);
}

const char *mw_all_reduce_receive(mw_all_reduce *reduce, uint32_t step, mw_reader *reader) {
    uint64_t number;
    if (step >= MW_REDUCE_STEPS || !mw_wire_get(reader, &number, sizeof number) ||
        number - reduce->number > 1 ||
        !mw_wire_get(reader, &reduce->values[number % 2][step], sizeof(mw_reduction)))
        return MW_WIRE_FAULT;
    reduce->received[number % 2] |= UINT64_C(1) << step;
    return NULL;
}

static void combine(mw_reduction *sum, const mw_reduction *value) {
    sum->in_flight += value->in_flight;
    sum->second_time = fmin(sum->second_time, value->second_time);
    mw_key_lower_two(&sum->active, &sum->second_time, &value->active);
    mw_key_lower(&sum->limit, &value->limit);
    sum->interrupted |= value->interrupted;
    sum->pausing |= value->pausing;
    mw_key_raise(&sum->frontier, &value->frontier);
}

static void finish(mw_all_reduce *reduce) {
    reduce->received[reduce->number++ % 2] = 0;
    reduce->under_way = false;
}

const char *mw_all_reduce_advance(mw_all_reduce *reduce, mw_network *network) {
    const char *error = NULL;
    uint32_t paired = paired_ranks(network);
    while (!error && reduce->under_way &&
           reduce->received[reduce->number % 2] >> reduce->step & 1) {
        const mw_reduction *value = &reduce->values[reduce->number % 2][reduce->step];
        if (network->rank >= paired) {
            reduce->sum = *value;
            finish(reduce);
            break;
        }
        combine(&reduce->sum, value);
        reduce->step = reduce->step == MW_REDUCE_FOLD ? 0 : reduce->step + 1;
        if (UINT32_C(1) << reduce->step < paired) {
            error = send_step(reduce, network, reduce->step);
            continue;
        }
        if (is_folded(network)) error = send_step(reduce, network, MW_REDUCE_FOLD);
        finish(reduce);
    }
    return error;
}
