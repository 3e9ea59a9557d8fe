#include "all_reduce.h"

#include "core/support/keys.h"

/* The greatest power of two among the numbers of ranks. */
static uint32_t paired_ranks(const mw_network *network) {
    return UINT32_C(1) << (31 - __builtin_clz(network->ranks));
}

static bool is_folded(const mw_network *network) {
    return (network->rank ^ paired_ranks(network)) < network->ranks;
}

static const char *tell(const mw_wave *wave, mw_network *network, uint32_t step) {
    uint32_t distance = step >= MW_WAVE_FOLD ? paired_ranks(network) : UINT32_C(1) << step;
    mw_writer writer = {0};
    mw_wire_begin(&writer, MW_PACKET_WAVE, step);
    mw_wire_put(&writer, &wave->number, sizeof wave->number);
    mw_wire_put(&writer, &wave->sum, sizeof wave->sum);
    return mw_wire_send(&writer, network, network->rank ^ distance);
}

const char *mw_wave_start(mw_wave *wave, mw_network *network, const mw_vote *vote) {
    wave->under_way = true;
    wave->sum = *vote;
    wave->step = is_folded(network) ? MW_WAVE_FOLD : 0;
    bool hosts = wave->step == MW_WAVE_FOLD && network->rank < paired_ranks(network);
    return tell(wave, network, hosts ? MW_WAVE_INVITATION : wave->step);
}

const char *mw_wave_hear(mw_wave *wave, uint32_t step, mw_reader *reader) {
    uint64_t number;
    if (step >= MW_WAVE_STEPS || !mw_wire_get(reader, &number, sizeof number) ||
        number - wave->number > 1 ||
        !mw_wire_get(reader, &wave->votes[number % 2][step], sizeof(mw_vote)))
        return MW_WIRE_FAULT;
    wave->heard[number % 2] |= UINT64_C(1) << step;
    return NULL;
}

static void combine(mw_vote *sum, const mw_vote *vote) {
    sum->in_flight += vote->in_flight;
    mw_key_lower(&sum->active, &vote->active);
    mw_key_lower(&sum->limit, &vote->limit);
    sum->interrupted |= vote->interrupted;
}

static void finish(mw_wave *wave) {
    wave->heard[wave->number++ % 2] = 0;
    wave->under_way = false;
}

const char *mw_wave_advance(mw_wave *wave, mw_network *network) {
    const char *error = NULL;
    uint32_t paired = paired_ranks(network);
    while (!error && wave->under_way && wave->heard[wave->number % 2] >> wave->step & 1) {
        const mw_vote *vote = &wave->votes[wave->number % 2][wave->step];
        if (network->rank >= paired) {
            wave->sum = *vote;
            finish(wave);
            break;
        }
        combine(&wave->sum, vote);
        wave->step = wave->step == MW_WAVE_FOLD ? 0 : wave->step + 1;
        if (UINT32_C(1) << wave->step < paired) {
            error = tell(wave, network, wave->step);
            continue;
        }
        if (is_folded(network)) error = tell(wave, network, MW_WAVE_FOLD);
        finish(wave);
    }
    return error;
}
