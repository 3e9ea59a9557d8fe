/* The plug-in: a network over a private copy of MPI_COMM_WORLD.
 *
 * Threads: one lock for the process serialises every call, so MPI_THREAD_SERIALIZED is enough.
 * Opening and closing let go of it while they wait, since the other ranks may be waiting on another
 * network.
 * Order: packets share one tag, so none overtakes another from the same rank, and one matched
 * receive is completed before the next is probed for.
 * Completion: a buffer is freed only once its request has completed, and closing receives every
 * packet that was sent, as MPI_Finalize requires. */
#include "core/transport/network.h"

#include <limits.h>
#include <mpi.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// The analyser cannot follow a request from one call of the network to the next.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)

enum { TAG = 1, NAP_NANOSECONDS = 100000, MOST_KEPT_BYTES = 1 << 20 };

typedef struct transfer {
    struct transfer *next;
    MPI_Request request;
    void *bytes;
} transfer;

typedef struct endpoint {
    mw_network base;
    MPI_Comm world;
    transfer *oldest, **end; /* sends that have not completed */
    MPI_Message message;
    bool matched; /* `message` awaits a buffer */
    mw_packet arriving;
    MPI_Request arrival;
    long long unreceived; /* sent less received, which sums to the packets in flight */
    char error[MPI_MAX_ERROR_STRING + 8];
} endpoint;

/* MPI belongs to the process, so these must too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pid_t initialiser;
static int open_networks;

static const char *explain(endpoint *self, int code) {
    if (code == MPI_SUCCESS) return NULL;
    char text[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(code, text, &length);
    (void)snprintf(self->error, sizeof self->error, "MPI: %s", text);
    return self->error;
}

static int reap_sends(endpoint *self) {
    while (self->oldest) {
        transfer *sent = self->oldest;
        int done, code = MPI_Test(&sent->request, &done, MPI_STATUS_IGNORE);
        if (code != MPI_SUCCESS || !done) return code;
        self->oldest = sent->next;
        free(sent->bytes);
        free(sent);
    }
    self->end = &self->oldest;
    return MPI_SUCCESS;
}

static const char *start_send(endpoint *self, const mw_packet *packet) {
    if (packet->size > INT_MAX) return "a message between ranks can hold at most 2 GiB";
    transfer *sent = malloc(sizeof *sent);
    if (!sent) return "out of memory";
    *sent = (transfer){.bytes = packet->bytes};
    int code = MPI_Isend(packet->bytes, (int)packet->size, MPI_BYTE, (int)packet->rank, TAG,
                         self->world, &sent->request);
    if (code != MPI_SUCCESS) {
        free(sent);
        return explain(self, code);
    }
    *self->end = sent;
    self->end = &sent->next;
    self->unreceived++;
    return NULL;
}

static const char *send_packet(mw_network *network, const mw_packet *packet) {
    pthread_mutex_lock(&lock);
    const char *error = start_send((endpoint *)network, packet);
    pthread_mutex_unlock(&lock);
    if (error) free(packet->bytes);
    return error;
}

/* Receives a matched message as an error of truncation. Open MPI 4 would copy all of a large one to
 * a contiguous buffer, however short, so this one has a gap. */
static void discard(MPI_Message *message) {
    char buffer[3];
    MPI_Datatype gapped;
    MPI_Type_vector(2, 1, 2, MPI_BYTE, &gapped);
    MPI_Type_commit(&gapped);
    MPI_Mrecv(buffer, 1, gapped, message, MPI_STATUS_IGNORE);
    MPI_Type_free(&gapped);
}

static int match(endpoint *self) {
    MPI_Status status;
    int found = 0, size, code = MPI_SUCCESS;
    /* A probe looks before it makes progress, so it misses what that has just brought in. */
    for (int tries = 0; tries < 2 && code == MPI_SUCCESS && !found; tries++)
        code = MPI_Improbe(MPI_ANY_SOURCE, TAG, self->world, &found, &self->message, &status);
    if (code != MPI_SUCCESS || !found) return code;
    MPI_Get_count(&status, MPI_BYTE, &size);
    self->unreceived--;
    self->matched = true;
    self->arriving = (mw_packet){(uint32_t)status.MPI_SOURCE, (size_t)size, NULL};
    return MPI_SUCCESS;
}

/* Without memory, a small packet waits for some, since the ranks may need it to agree on ending.
 * A large one is dropped, so as not to stand in the way of those. */
static const char *start_receive(endpoint *self) {
    int code = self->matched ? MPI_SUCCESS : match(self);
    if (!self->matched) return explain(self, code);
    size_t size = self->arriving.size;
    self->arriving.bytes = malloc(size + 1);
    self->matched = !self->arriving.bytes && size <= MOST_KEPT_BYTES;
    if (self->arriving.bytes)
        return explain(self, MPI_Imrecv(self->arriving.bytes, (int)size, MPI_BYTE, &self->message,
                                        &self->arrival));
    if (!self->matched) discard(&self->message);
    return "out of memory";
}

static const char *poll_packet(endpoint *self, mw_packet *packet) {
    int done, code = reap_sends(self);
    if (code != MPI_SUCCESS) return explain(self, code);
    const char *error = self->arriving.bytes ? NULL : start_receive(self);
    if (error || !self->arriving.bytes) return error;
    code = MPI_Test(&self->arrival, &done, MPI_STATUS_IGNORE);
    if (code != MPI_SUCCESS || !done) return explain(self, code);
    *packet = self->arriving;
    self->arriving.bytes = NULL;
    return NULL;
}

static const char *receive_packet(mw_network *network, mw_packet *packet) {
    packet->bytes = NULL;
    pthread_mutex_lock(&lock);
    const char *error = poll_packet((endpoint *)network, packet);
    pthread_mutex_unlock(&lock);
    return error;
}

static void nap_unlocked(void) {
    pthread_mutex_unlock(&lock);
    nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    pthread_mutex_lock(&lock);
}

/* False if MPI has failed. */
static bool drop_next(endpoint *self) {
    mw_packet packet = {0};
    const char *error = poll_packet(self, &packet);
    if (!packet.bytes) nap_unlocked();
    free(packet.bytes);
    return !error;
}

static bool drain(endpoint *self) {
    for (long long in_flight = 1; in_flight;) {
        long long own = self->unreceived;
        MPI_Request sum;
        int code = MPI_Iallreduce(&own, &in_flight, 1, MPI_LONG_LONG, MPI_SUM, self->world, &sum);
        /* The request must complete, whatever else fails, since it points into this frame. */
        for (int done = 0; code == MPI_SUCCESS && !done;) {
            drop_next(self);
            code = MPI_Test(&sum, &done, MPI_STATUS_IGNORE);
        }
        if (code != MPI_SUCCESS) return false;
    }
    while (self->oldest || self->matched || self->arriving.bytes)
        if (!drop_next(self)) return false;
    return true;
}

/* After a failure MPI may still use the buffers, so they are left, and the network stays open. */
static void close_network(mw_network *network) {
    endpoint *self = (endpoint *)network;
    pthread_mutex_lock(&lock);
    if (drain(self)) {
        MPI_Comm_free(&self->world);
        open_networks--;
        free(self);
    }
    pthread_mutex_unlock(&lock);
}

/* A rank that leaves a network open does not finalise, so that the launcher ends the others. */
static void finalise(void) {
    int finalised;
    if (getpid() != initialiser || open_networks) return;
    if (MPI_Finalized(&finalised) == MPI_SUCCESS && !finalised) MPI_Finalize();
}

/* A program that has initialised MPI itself also finalises it. */
static const char *initialise(void) {
    int initialised, finalised, level;
    MPI_Initialized(&initialised);
    MPI_Finalized(&finalised);
    if (finalised) return "MPI has been finalised in this process";
    if (initialised) {
        if (initialiser && initialiser != getpid()) return "a forked process cannot use MPI";
        MPI_Query_thread(&level);
    } else {
        /* Busy workers poll too, and must not give up their core each time; idle ones nap. */
        // NOLINTNEXTLINE(concurrency-mt-unsafe): MPI_Init_thread sets variables too
        setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);
        if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS)
            return "MPI could not be initialised";
        initialiser = getpid();
        if (atexit(finalise)) return "out of memory";
    }
    return level < MPI_THREAD_SERIALIZED ? "MPI must provide MPI_THREAD_SERIALIZED" : NULL;
}

/* `code` is that of the call which made the request. */
static int await(int code, MPI_Request *request) {
    for (int done = 0; code == MPI_SUCCESS && !done;) {
        code = MPI_Test(request, &done, MPI_STATUS_IGNORE);
        if (!done) nap_unlocked();
    }
    return code;
}

/* Every version must do just this first: ranks that cannot read each other could not even end. */
static const char *compare_versions(endpoint *self) {
    static const char own[32] = MW_VERSION;
    char bits[2][sizeof own];
    int code = MPI_SUCCESS;
    for (int i = 0; i < 2 && code == MPI_SUCCESS; i++) {
        MPI_Request request;
        code = await(MPI_Iallreduce(own, bits[i], sizeof own, MPI_BYTE, i ? MPI_BOR : MPI_BAND,
                                    self->world, &request),
                     &request);
    }
    if (code != MPI_SUCCESS) return explain(self, code);
    return memcmp(bits[0], bits[1], sizeof own)
               ? "the ranks do not all run the same version of Moonwarp"
               : NULL;
}

static const char *join(endpoint *self) {
    MPI_Request copying;
    const char *error = initialise();
    if (!error)
        error =
            explain(self, await(MPI_Comm_idup(MPI_COMM_WORLD, &self->world, &copying), &copying));
    if (error) return error;
    MPI_Comm_set_errhandler(self->world, MPI_ERRORS_RETURN);
    error = compare_versions(self);
    if (error) {
        MPI_Comm_free(&self->world);
        return error;
    }
    int rank, ranks;
    MPI_Comm_rank(self->world, &rank);
    MPI_Comm_size(self->world, &ranks);
    self->base =
        (mw_network){(uint32_t)rank, (uint32_t)ranks, send_packet, receive_packet, close_network};
    self->end = &self->oldest;
    open_networks++;
    return NULL;
}

__attribute__((visibility("default"))) mw_network *mw_mpi_open(char *error, size_t error_size) {
    endpoint *self = calloc(1, sizeof *self);
    pthread_mutex_lock(&lock);
    const char *reason = self ? join(self) : "out of memory";
    pthread_mutex_unlock(&lock);
    if (!reason) return &self->base;
    (void)snprintf(error, error_size, "%s", reason);
    free(self);
    return NULL;
}

// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)
