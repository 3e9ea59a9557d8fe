/* One trial of the MPI plug-in, named by the argument, on the ranks of a job. network_spec.lua
 * starts it. */
#include "core/transport/network.h"
#include "tests/core/kernel_model.h"

#include <limits.h>
#include <mpi.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PACKETS = 60, LARGE = 1 << 20, HUGE = 1 << 26, END_TIME = 10 };

static mw_network *open_network(void) {
    char error[256] = "";
    mw_network *network = mw_network_open(error, sizeof error);
    if (!network) (void)fprintf(stderr, "%s\n", error);
    CHECK(network);
    return network;
}

static void check_refused(const char *reason) {
    char error[256];
    CHECK(!mw_network_open(error, sizeof error) && strstr(error, reason));
}

static void send_filled(mw_network *network, uint32_t rank, int byte, size_t size) {
    mw_packet packet = {rank, size, malloc(size + 1)};
    CHECK(packet.bytes);
    memset(packet.bytes, byte, size);
    CHECK(!network->send(network, &packet));
}

static const char *await(mw_network *network, mw_packet *packet) {
    const char *error;
    while (!(error = network->receive(network, packet)) && !packet->bytes) usleep(50);
    return error;
}

/* Returns the sender. */
static uint32_t expect_filled(mw_network *network, int byte, size_t size) {
    mw_packet packet;
    CHECK(!await(network, &packet) && packet.size == size);
    for (size_t i = 0; i < size; i++) CHECK(packet.bytes[i] == byte);
    mw_packet_release(&packet);
    return packet.rank;
}

/* MPI sends a small message at once, and a large one only when it is asked for. */
static size_t size_of(int number) {
    return number % 3 ? (size_t)number - 1 : LARGE;
}

static void keeps_packets_in_order(void) {
    mw_network *network = open_network();
    uint32_t other = !network->rank;
    for (int i = 0; i < PACKETS; i++) send_filled(network, other, i, size_of(i));
    for (int i = 0; i < PACKETS; i++) CHECK(expect_filled(network, i, size_of(i)) == other);
    mw_network_close(network);
}

static void closes_with_packets_in_flight(void) {
    for (int round = 0; round < 2; round++) {
        mw_network *network = open_network();
        for (int i = 0; i < PACKETS; i++) send_filled(network, !network->rank, round, LARGE);
        expect_filled(network, round, LARGE);
        mw_network_close(network);
    }
}

static void refuses_a_count_over_int(void) {
    mw_network *network = open_network();
    const char *error = network->send(network, &(mw_packet){0, (size_t)INT_MAX + 1, malloc(1)});
    CHECK(error && strstr(error, "at most 2 GiB"));
    mw_network_close(network);
}

static void leave_room(rlim_t bytes) {
    char pages[64];
    FILE *status = fopen("/proc/self/statm", "r");
    CHECK(status && fgets(pages, sizeof pages, status) && fclose(status) == 0);
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = strtoul(pages, NULL, 10) * (rlim_t)getpagesize() + bytes;
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

static void starve_for(size_t size, bool kept) {
    mw_network *network = open_network();
    if (network->rank) {
        struct rlimit before;
        CHECK(getrlimit(RLIMIT_AS, &before) == 0);
        send_filled(network, 0, 0, 1);
        expect_filled(network, 0, 1);
        leave_room(size / 2);
        send_filled(network, 0, 1, 1);
        mw_packet packet;
        const char *error = await(network, &packet);
        CHECK(error && strcmp(error, "out of memory") == 0);
        CHECK(setrlimit(RLIMIT_AS, &before) == 0);
        if (kept) expect_filled(network, 2, size);
        expect_filled(network, 3, 1);
        send_filled(network, 0, 4, 1);
    } else {
        send_filled(network, expect_filled(network, 0, 1), 0, 1);
        expect_filled(network, 1, 1);
        send_filled(network, 1, 2, size);
        send_filled(network, 1, 3, 1);
        expect_filled(network, 4, 1);
    }
    mw_network_close(network);
}

static void keeps_a_packet_until_there_is_memory(void) {
    starve_for(LARGE, true);
}

static void drops_a_huge_packet_without_memory(void) {
    starve_for(HUGE, false);
}

static void *echo_twice(void *network) {
    for (int i = 0; i < 2; i++) send_filled(network, expect_filled(network, i, 1), i, 1);
    return NULL;
}

/* Rank 1 comes to open, and then to close, only once a thread of rank 0 has answered it. */
static void serves_one_network_while_another_waits(void) {
    mw_network *busy = open_network(), *other = NULL;
    pthread_t thread = 0;
    if (!busy->rank) CHECK(pthread_create(&thread, NULL, echo_twice, busy) == 0);
    for (int i = 0; i < 2; i++) {
        if (busy->rank) {
            usleep(50000);
            send_filled(busy, 0, i, 1);
            expect_filled(busy, i, 1);
        }
        if (other)
            mw_network_close(other);
        else
            other = open_network();
    }
    if (!busy->rank) pthread_join(thread, NULL);
    mw_network_close(busy);
}

/* The program's own message waits throughout the run, and must not be taken for a packet. */
static void shares_mpi_with_the_program(void) {
    int level, own = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    mw_network *network = open_network();
    int rank = (int)mw_network_rank(network);
    MPI_Request sending;
    MPI_Isend(&rank, 1, MPI_INT, !rank, 1, MPI_COMM_WORLD, &sending);
    model_answer expected = model_run(&(mw_config){0}, END_TIME, 1);
    model_answer got = model_run(&(mw_config){.threads = 2, .network = network}, END_TIME, 2);
    CHECK(rank || (model_agrees(&expected, &got) && got.result.stats.packets));
    mw_network_close(network);
    MPI_Recv(&own, 1, MPI_INT, !rank, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Wait(&sending, MPI_STATUS_IGNORE);
    CHECK(own == !rank);
    MPI_Finalize();
    check_refused("has been finalised");
}

static void refuses_too_low_a_thread_level(void) {
    int level;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    if (level < MPI_THREAD_SERIALIZED) check_refused("must provide MPI_THREAD_SERIALIZED");
    MPI_Finalize();
}

int main(int argc, char **argv) {
#define TRIAL(name)                                                                                \
    { #name, name }
    // clang-format off
    static const struct { const char *name; void (*run)(void); } trials[] = {
        TRIAL(keeps_packets_in_order),
        TRIAL(closes_with_packets_in_flight),
        TRIAL(refuses_a_count_over_int),
        TRIAL(keeps_a_packet_until_there_is_memory),
        TRIAL(drops_a_huge_packet_without_memory),
        TRIAL(serves_one_network_while_another_waits),
        TRIAL(shares_mpi_with_the_program),
        TRIAL(refuses_too_low_a_thread_level),
    };
    // clang-format on
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
        if (argc < 2) puts(trials[i].name);
        if (argc < 2 || strcmp(argv[1], trials[i].name) != 0) continue;
        trials[i].run();
        puts("passed");
    }
    return 0;
}
