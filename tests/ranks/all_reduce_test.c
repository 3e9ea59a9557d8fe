/* All-reduces among any number of ranks, which are stepped in a random order on one thread. */
#include "core/gvt/all_reduce.h"
#include "fake_network.h"

enum { REDUCES = 6 };

static mw_reduction value_of(uint32_t rank, uint32_t ranks, uint64_t number) {
    return (mw_reduction){.in_flight = (int64_t)((rank + 1) * (number + 1)),
                          .active = {.time = (double)((rank + number) % ranks + number)},
                          .limit = {.time = 9, .sender = ranks - rank},
                          .interrupted = number == 2 && rank == ranks - 1};
}

static void check_sum(const mw_reduction *sum, uint32_t ranks, uint64_t number) {
    CHECK(sum->in_flight == (int64_t)(ranks * (ranks + 1) / 2 * (number + 1)));
    CHECK(sum->active.time == (double)number && sum->limit.sender == 1);
    CHECK(sum->interrupted == (number == 2));
}

/* Only one rank starts each; the others must be invited. Returns whether the last has ended. */
static bool step_rank(mw_all_reduce *reduce, mw_network *network) {
    mw_packet packet;
    mw_header header;
    mw_reader reader;
    CHECK(!network->receive(network, &packet));
    if (packet.bytes)
        CHECK(mw_wire_open(&packet, &header, &reader) &&
              !mw_all_reduce_receive(reduce, header.detail, &reader));
    free(packet.bytes);
    uint64_t number = reduce->number;
    bool leads =
        number < REDUCES && (number * 7 + network->ranks - 1) % network->ranks == network->rank;
    if (mw_all_reduce_invited(reduce) || (leads && !reduce->under_way)) {
        mw_reduction value = value_of(network->rank, network->ranks, number);
        CHECK(!mw_all_reduce_start(reduce, network, &value));
    }
    CHECK(!mw_all_reduce_advance(reduce, network));
    if (reduce->number == number) return false;
    check_sum(&reduce->sum, network->ranks, number);
    return reduce->number == REDUCES;
}

static void test_ranks(uint32_t ranks) {
    fake_job *job = fake_job_create(ranks, ranks, 0);
    mw_all_reduce *reduces = calloc(ranks, sizeof *reduces);
    CHECK(reduces);
    for (uint32_t ended = 0, calls = 0; ended < ranks; calls++) {
        CHECK(calls < 1000000);
        uint64_t rank = mw_random_bits(&job->random) % ranks;
        ended += step_rank(&reduces[rank], &job->ranks[rank].base);
    }
    uint64_t steps = (uint64_t)(31 - __builtin_clz(ranks));
    for (uint32_t i = 0; i < ranks; i++)
        CHECK(job->ranks[i].sent[MW_PACKET_REDUCE] <= REDUCES * (steps + 2));
    free(reduces);
    fake_job_destroy(job);
}

int main(void) {
    for (uint32_t ranks = 2; ranks <= FAKE_MOST_RANKS; ranks++) test_ranks(ranks);
    return 0;
}
