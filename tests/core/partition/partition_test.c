/* What every registered partitioner must do, and what sets each apart. */
#include "graphs.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { MOST_NODES = 1200, MOST_WORKERS = 64 };

static mw_partition_quality partition(const mw_partitioner *partitioner, const mw_graph *graph,
                                      uint32_t ranks, uint32_t threads, uint32_t *owners) {
    mw_partition_quality quality;
    CHECK(mw_partition(partitioner, graph, ranks, threads, owners));
    CHECK(mw_partition_measure(graph, owners, ranks * threads, &quality));
    return quality;
}

static const mw_partitioner *named(const char *name) {
    for (size_t i = 0;; i++) {
        CHECK(mw_partitioner_at(i));
        if (strcmp(mw_partitioner_at(i)->name, name) == 0) return mw_partitioner_at(i);
    }
}

/* Small, sparse and disconnected graphs with wild weights, in up to more parts than nodes. */
static void copes_with_any_graph(const mw_partitioner *partitioner) {
    mw_random random;
    mw_random_seed(&random, 2, 0);
    for (int round = 0; round < 400; round++) {
        uint32_t count = 1 + (uint32_t)random_below(&random, round % 4 ? 24 : 300);
        size_t edges = random_below(&random, UINT64_C(3) * count);
        mw_graph *graph = random_traffic(&random, count, edges, round % 2 ? 44 : 2);
        uint32_t ranks = 1 + (uint32_t)random_below(&random, 16);
        uint32_t threads = 1 + (uint32_t)random_below(&random, 4);
        uint32_t owners[MOST_NODES];
        uint32_t rank_of[MOST_NODES];
        partition(partitioner, graph, ranks, threads, owners);
        partition(partitioner, graph, ranks, 1, rank_of);

        uint32_t sizes[MOST_WORKERS] = {0};
        uint32_t rank_sizes[MOST_WORKERS] = {0};
        for (uint32_t node = 0; node < count; node++) {
            CHECK(owners[node] / threads == rank_of[node]);
            sizes[owners[node]]++;
            rank_sizes[rank_of[node]]++;
        }
        for (uint32_t worker = 0; worker < ranks * threads; worker++) {
            uint32_t rank_size = rank_sizes[worker / threads];
            CHECK(count < ranks ? rank_size <= 1 : rank_size > 0);
            CHECK(rank_size < threads ? sizes[worker] <= 1 : sizes[worker] > 0);
        }
        mw_graph_destroy(graph);
    }
}

static void balances(const mw_partitioner *partitioner) {
    mw_random random;
    mw_random_seed(&random, 3, 0);
    uint32_t owners[MOST_NODES];
    bool weighs_load = partitioner != named("round-robin");
    for (size_t edges = 0; edges <= 8000; edges += 4000) {
        mw_graph *graph = random_traffic(&random, MOST_NODES, edges, weighs_load ? 3 : 0);
        double limit = weighs_load || edges == 0 ? 1.07 : 1.15;
        CHECK(partition(partitioner, graph, 1, 7, owners).balance < limit);
        CHECK(partition(partitioner, graph, 3, 2, owners).balance < limit);
        mw_graph_destroy(graph);
    }
}

/* The best cut into k parts takes k of the ring's edges. */
static void finds_the_cliques(const mw_partitioner *partitioner) {
    mw_graph *graph = clique_ring(12, 10);
    uint32_t owners[MOST_NODES];
    for (uint32_t ranks = 1; ranks <= 3; ranks++) {
        mw_partition_quality quality = partition(partitioner, graph, ranks, 2, owners);
        CHECK(quality.balance == 1 && quality.edge_weight == 12 * 46);
        CHECK(quality.edge_cut >= 2 * ranks && quality.edge_cut <= 4 * ranks);
    }
    mw_graph_destroy(graph);
}

/* A square is best cut across its two light sides. */
static void follows_weights(const mw_partitioner *partitioner) {
    const uint32_t ends[] = {0, 1, 1, 2, 2, 3, 3, 0};
    const double weights[] = {1, 1e12, 1, 1e12};
    mw_graph *graph = mw_graph_create(4, ends, weights, 4, false);
    CHECK(graph);
    uint32_t owners[4];
    CHECK(partition(partitioner, graph, 2, 1, owners).edge_cut == 2);
    mw_graph_destroy(graph);
}

typedef struct attempt {
    const mw_partitioner *partitioner;
    const mw_graph *graph;
    uint32_t owners[MOST_NODES];
} attempt;

static void *run_attempt(void *argument) {
    attempt *job = argument;
    partition(job->partitioner, job->graph, 4, 3, job->owners);
    return NULL;
}

static void repeats_itself_in_any_thread(const mw_partitioner *partitioner) {
    mw_random random;
    mw_random_seed(&random, 4, 0);
    mw_graph *graph = random_traffic(&random, MOST_NODES, 5000, 3);
    attempt jobs[3];
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) {
        jobs[i] = (attempt){.partitioner = partitioner, .graph = graph};
        CHECK(pthread_create(&threads[i], NULL, run_attempt, &jobs[i]) == 0);
    }
    for (int i = 0; i < 3; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
        CHECK(memcmp(jobs[i].owners, jobs[0].owners, sizeof jobs[0].owners) == 0);
    }
    mw_graph_destroy(graph);
}

static void leaves_the_process_alone(const mw_partitioner *partitioner) {
    struct sigaction action = {.sa_handler = _exit, .sa_flags = SA_RESTART};
    CHECK(sigaction(SIGTERM, &action, NULL) == 0);
    unsigned seed = (unsigned)getpid();
    srandom(seed);
    long expected = random();
    srandom(seed);
    mw_graph *graph = clique_ring(4, 5);
    uint32_t owners[20];
    partition(partitioner, graph, 2, 1, owners);
    mw_graph_destroy(graph);
    CHECK(random() == expected);
    CHECK(sigaction(SIGTERM, NULL, &action) == 0);
    CHECK(action.sa_handler == _exit && !((unsigned)action.sa_flags & SA_RESETHAND));
}

static volatile sig_atomic_t terminations;

static void count_termination(int number) {
    (void)number;
    terminations++;
}

static void terminate(int number) {
    (void)number;
    (void)raise(SIGTERM);
}

/* METIS would take the signal for an error of its own, and jump out of whatever it was doing. */
static void leaves_sigterm_to_the_host(const mw_partitioner *partitioner) {
    mw_random random;
    mw_random_seed(&random, 5, 0);
    mw_graph *graph = random_traffic(&random, MOST_NODES, MOST_EDGES, 3);
    CHECK(sigaction(SIGTERM, &(struct sigaction){.sa_handler = count_termination}, NULL) == 0);
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = terminate}, NULL) == 0);
    uint32_t owners[MOST_NODES];
    ualarm(500, 500);
    for (terminations = 0; terminations < 40;) partition(partitioner, graph, 2, 1, owners);
    ualarm(0, 0);
    mw_graph_destroy(graph);
}

static void simple_partitions_are_as_named(void) {
    const uint32_t ends[] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7};
    mw_graph *path = mw_graph_create(8, ends, NULL, 7, false);
    CHECK(path);
    uint32_t owners[8];
    CHECK(partition(named("block"), path, 2, 2, owners).edge_cut == 3);
    CHECK(memcmp(owners, (uint32_t[]){0, 0, 1, 1, 2, 2, 3, 3}, sizeof owners) == 0);
    CHECK(partition(named("round-robin"), path, 2, 2, owners).edge_cut == 7);
    CHECK(memcmp(owners, (uint32_t[]){0, 2, 1, 3, 0, 2, 1, 3}, sizeof owners) == 0);

    mw_partition_quality quality;
    const uint32_t lopsided[] = {0, 0, 0, 0, 0, 0, 2, 0};
    CHECK(mw_partition_measure(path, lopsided, 4, &quality));
    CHECK(quality.edge_weight == 7 && quality.edge_cut == 2 && quality.balance == 3.5);
    CHECK(!mw_partition_measure(path, lopsided, 2, &quality));
    CHECK(!mw_partition(named("block"), path, 0, 2, owners));
    mw_graph_destroy(path);
}

int main(void) {
    /* Stdout may hold a run's JSON, so nothing may be printed there. */
    FILE *printed = tmpfile();
    CHECK(printed && dup2(fileno(printed), STDOUT_FILENO) >= 0);
    for (size_t i = 0; mw_partitioner_at(i); i++) {
        const mw_partitioner *partitioner = mw_partitioner_at(i);
        (void)fprintf(stderr, "%s\n", partitioner->name);
        copes_with_any_graph(partitioner);
        balances(partitioner);
        repeats_itself_in_any_thread(partitioner);
        leaves_the_process_alone(partitioner);
        leaves_sigterm_to_the_host(partitioner);
        if (!partitioner->follows_edges) continue;
        finds_the_cliques(partitioner);
        follows_weights(partitioner);
    }
    simple_partitions_are_as_named();
    CHECK(fflush(stdout) == 0 && lseek(STDOUT_FILENO, 0, SEEK_END) == 0);
    return fclose(printed);
}
