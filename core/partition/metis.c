/* Recursive bisection with METIS (Karypis and Kumar, "A Fast and High Quality Multilevel Scheme for
 * Partitioning Irregular Graphs").
 *
 * METIS is only ever asked for two parts. Asked for more, version 5.1 prints to stdout and leaves
 * parts empty when one of its own bisections runs out of nodes, as uneven loads can make it. */
#include "block.h"
#include "subgraph.h"

#include <math.h>
#include <metis.h>
#include <pthread.h>
#include <signal.h>

/* The imbalance allowed over all levels of bisection together. */
#define IMBALANCE 0.03
/* METIS adds weights up in idx_t, which may have 32 bits. Sums are scaled to fit with room over. */
#define SUM_LIMIT 0x1p28

/* METIS seeds and draws from rand(), and replaces two signal handlers while it runs. Those belong
 * to the process, hence this lock, the library's only global. */
static pthread_mutex_t process_lock = PTHREAD_MUTEX_INITIALIZER;

typedef struct bisection {
    idx_t count, *rows, *neighbors, *weights, *loads, *side;
    real_t shares[2], tolerance;
} bisection;

static bool call_metis(bisection job) {
    idx_t constraints = 1;
    idx_t parts = 2;
    idx_t cut;
    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;

    /* METIS would take a SIGTERM for an error of its own, and jump out of wherever it was. */
    sigset_t terminate;
    sigset_t host_mask;
    sigemptyset(&terminate);
    sigaddset(&terminate, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &terminate, &host_mask);

    pthread_mutex_lock(&process_lock);
    int32_t generator[32];
    char *host_generator = initstate(1, (char *)generator, sizeof generator);
    struct sigaction on_abort;
    struct sigaction on_terminate;
    sigaction(SIGABRT, NULL, &on_abort);
    sigaction(SIGTERM, NULL, &on_terminate);
    int status = METIS_PartGraphRecursive(&job.count, &constraints, job.rows, job.neighbors,
                                          job.loads, NULL, job.weights, &parts, job.shares,
                                          &job.tolerance, options, &cut, job.side);
    /* METIS puts the handlers back, but not their flags. */
    sigaction(SIGABRT, &on_abort, NULL);
    sigaction(SIGTERM, &on_terminate, NULL);
    setstate(host_generator);
    pthread_mutex_unlock(&process_lock);
    pthread_sigmask(SIG_SETMASK, &host_mask, NULL);
    return status == METIS_OK;
}

static idx_t *to_indices(const uint32_t *values, size_t count) {
    idx_t *result = graph_array(count, sizeof *result);
    for (size_t i = 0; result && i < count; i++) result[i] = (idx_t)values[i];
    return result;
}

static idx_t *to_weights(const double *values, size_t count, double sum) {
    double scale = fmin(1, SUM_LIMIT / sum);
    idx_t *result = graph_array(count, sizeof *result);
    for (size_t i = 0; result && i < count; i++) {
        result[i] = values ? (idx_t)fmax(1, round(values[i] * scale)) : 1;
    }
    return result;
}

/* Moves nodes over, lightest first, until side `wanted` has `least` of them. */
static void fill_side(const mw_graph *graph, uint32_t *side, uint32_t wanted, uint32_t least) {
    uint32_t size = 0;
    for (uint32_t node = 0; node < graph->count; node++) size += side[node] == wanted;
    for (; size < least; size++) {
        uint32_t lightest = 0;
        for (uint32_t node = 0; node < graph->count; node++) {
            if (side[node] == wanted) continue;
            if (side[lightest] == wanted || graph_load(graph, node) < graph_load(graph, lightest)) {
                lightest = node;
            }
        }
        side[lightest] = wanted;
    }
}

/* One step of the recursion: side s is to be divided into parts[s] parts. */
typedef struct halves {
    uint32_t parts[2];
    double tolerance;
} halves;

static bool bisect(const mw_graph *graph, const halves *plan, uint32_t *side) {
    size_t entries = graph->rows[graph->count];
    real_t share = (real_t)plan->parts[0] / (real_t)(plan->parts[0] + plan->parts[1]);
    bisection job = {
        .count = (idx_t)graph->count,
        .rows = to_indices(graph->rows, (size_t)graph->count + 1),
        .neighbors = to_indices(graph->neighbors, entries),
        .weights = to_weights(graph->weights, entries, mw_graph_total_weight(graph)),
        .loads = to_weights(graph->loads, graph->count, mw_graph_total_load(graph)),
        .side = graph_array(graph->count, sizeof(idx_t)),
        .shares = {share, 1 - share},
        .tolerance = (real_t)plan->tolerance,
    };
    bool ok = job.rows && job.neighbors && job.weights && job.loads && job.side && call_metis(job);
    for (uint32_t node = 0; ok && node < graph->count; node++)
        side[node] = (uint32_t)job.side[node];
    for (uint32_t s = 0; ok && s < 2; s++) fill_side(graph, side, s, plan->parts[s]);
    free(job.rows);
    free(job.neighbors);
    free(job.weights);
    free(job.loads);
    free(job.side);
    return ok;
}

static bool divide(const mw_graph *graph, uint32_t parts, double tolerance, uint32_t *part);

static bool divide_half(const void *context, uint32_t side, const mw_graph *half, uint32_t *part) {
    const halves *plan = context;
    if (!divide(half, plan->parts[side], plan->tolerance, part)) return false;
    for (uint32_t node = 0; node < half->count; node++) part[node] += side * plan->parts[0];
    return true;
}

static bool divide(const mw_graph *graph, uint32_t parts, double tolerance, uint32_t *part) {
    bool has_choice = parts > 1 && parts < graph->count && graph->rows[graph->count] > 0;
    if (!has_choice) return mw_split(&mw_block_partitioner, graph, parts, part);
    halves plan = {{parts / 2, parts - parts / 2}, tolerance};
    if (!bisect(graph, &plan, part)) return false;
    return parts == 2 || mw_graph_subdivide(graph, part, 2, divide_half, &plan);
}

static bool split(const mw_graph *graph, uint32_t parts, uint32_t *part) {
    int levels = 1;
    while (UINT64_C(1) << levels < parts) levels++;
    return divide(graph, parts, 1 + IMBALANCE / levels, part);
}

const mw_partitioner mw_metis_partitioner = {
    .name = "metis",
    .summary = "a small edge cut at nearly equal load, by METIS",
    .follows_edges = true,
    .split = split,
};
