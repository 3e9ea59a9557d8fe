/* Waves among any number of ranks, which take turns in a random order on one thread. */
#include "core/gvt/all_reduce.h"
#include "fake_network.h"

enum { WAVES = 6 };

static mw_vote vote_of(uint32_t rank, uint32_t ranks, uint64_t number) {
    return (mw_vote){.in_flight = (int64_t)((rank + 1) * (number + 1)),
                     .active = {.time = (double)((rank + number) % ranks + number)},
                     .limit = {.time = 9, .sender = ranks - rank},
                     .interrupted = number == 2 && rank == ranks - 1};
}

static void check_sum(const mw_vote *sum, uint32_t ranks, uint64_t number) {
    CHECK(sum->in_flight == (int64_t)(ranks * (ranks + 1) / 2 * (number + 1)));
    CHECK(sum->active.time == (double)number && sum->limit.sender == 1);
    CHECK(sum->interrupted == (number == 2));
}

/* Only one rank starts each wave; the others must be invited. Returns whether the last has ended.
 */
static bool take_turn(mw_wave *wave, mw_network *network) {
    mw_packet packet;
    mw_header header;
    mw_reader reader;
    CHECK(!network->receive(network, &packet));
    if (packet.bytes)
        CHECK(mw_wire_open(&packet, &header, &reader) &&
              !mw_wave_hear(wave, header.detail, &reader));
    free(packet.bytes);
    uint64_t number = wave->number;
    bool leads =
        number < WAVES && (number * 7 + network->ranks - 1) % network->ranks == network->rank;
    if (mw_wave_invited(wave) || (leads && !wave->under_way)) {
        mw_vote vote = vote_of(network->rank, network->ranks, number);
        CHECK(!mw_wave_start(wave, network, &vote));
    }
    CHECK(!mw_wave_advance(wave, network));
    if (wave->number == number) return false;
    check_sum(&wave->sum, network->ranks, number);
    return wave->number == WAVES;
}

static void test_ranks(uint32_t ranks) {
    fake_job *job = fake_job_create(ranks, ranks, 0);
    mw_wave *waves = calloc(ranks, sizeof *waves);
    CHECK(waves);
    for (uint32_t ended = 0, turns = 0; ended < ranks; turns++) {
        CHECK(turns < 1000000);
        uint64_t rank = mw_random_bits(&job->random) % ranks;
        ended += take_turn(&waves[rank], &job->ranks[rank].base);
    }
    uint64_t steps = (uint64_t)(31 - __builtin_clz(ranks));
    for (uint32_t i = 0; i < ranks; i++)
        CHECK(job->ranks[i].sent[MW_PACKET_WAVE] <= WAVES * (steps + 2));
    free(waves);
    fake_job_destroy(job);
}

int main(void) {
    for (uint32_t ranks = 2; ranks <= FAKE_MOST_RANKS; ranks++) test_ranks(ranks);
    return 0;
}
