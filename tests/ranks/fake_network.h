/* Ranks as threads of one process, joined by FIFO channels that delay each packet at random. */
#ifndef MW_TESTS_RANKS_FAKE_NETWORK_H
#define MW_TESTS_RANKS_FAKE_NETWORK_H

#include "core/support/clock.h"
#include "core/transport/wire.h"
#include "tests/check.h"

enum { FAKE_MOST_RANKS = 40 };
#define FAKE_OUTAGE "the network is down"

typedef struct fake_packet {
    struct fake_packet *next;
    int64_t due;
    mw_packet packet;
} fake_packet;

typedef struct fake_channel {
    fake_packet *first, *last;
} fake_channel;

typedef struct fake_rank {
    mw_network base;
    struct fake_job *job;
    fake_channel from[FAKE_MOST_RANKS];
    uint64_t sent[MW_PACKET_KINDS];
    pthread_t thread;
} fake_rank;

typedef struct fake_job {
    pthread_mutex_t lock;
    mw_random random;
    /* In nanoseconds. Events take up to four times as long, to outlast all-reduces. */
    uint64_t most_delay;
    uint64_t failing_send; /* counts down to one that fails; 0 for none */
    uint64_t cut_send;     /* counts packets of `cut_kind` down to one that loses its last byte */
    bool cuts_header;      /* or all but its first */
    mw_packet_kind cut_kind;
    fake_rank ranks[FAKE_MOST_RANKS];
} fake_job;

static inline const char *fake_send(mw_network *network, const mw_packet *packet) {
    fake_rank *self = (fake_rank *)network;
    fake_job *job = self->job;
    mw_header header;
    mw_reader reader;
    CHECK(packet->rank < network->ranks && packet->rank != network->rank);
    CHECK(mw_wire_open(packet, &header, &reader));
    pthread_mutex_lock(&job->lock);
    bool fails = job->failing_send && !--job->failing_send;
    fake_packet *item = fails ? NULL : malloc(sizeof *item);
    if (!item) {
        free(packet->bytes);
    } else {
        uint64_t most = job->most_delay * (header.kind == MW_PACKET_EVENTS ? 4 : 1);
        bool cut = header.kind == job->cut_kind && job->cut_send && !--job->cut_send;
        *item = (fake_packet){
            NULL,
            mw_nanoseconds() + (int64_t)(mw_random_bits(&job->random) % (most + 1)),
            {network->rank, cut && job->cuts_header ? 1 : packet->size - cut, packet->bytes}};
        fake_channel *channel = &job->ranks[packet->rank].from[network->rank];
        *(channel->first ? &channel->last->next : &channel->first) = item;
        channel->last = item;
        self->sent[header.kind]++;
    }
    pthread_mutex_unlock(&job->lock);
    return item ? NULL : FAKE_OUTAGE;
}

static inline const char *fake_receive(mw_network *network, mw_packet *packet) {
    fake_rank *self = (fake_rank *)network;
    packet->bytes = NULL;
    pthread_mutex_lock(&self->job->lock);
    uint64_t start = mw_random_bits(&self->job->random) % network->ranks;
    for (uint32_t i = 0; i < network->ranks && !packet->bytes; i++) {
        fake_channel *channel = &self->from[(start + i) % network->ranks];
        fake_packet *item = channel->first;
        if (!item || item->due > mw_nanoseconds()) continue;
        channel->first = item->next;
        *packet = item->packet;
        free(item);
    }
    pthread_mutex_unlock(&self->job->lock);
    return NULL;
}

static inline fake_job *fake_job_create(uint32_t ranks, uint64_t seed, uint64_t most_delay) {
    fake_job *job = calloc(1, sizeof *job);
    CHECK(job && ranks <= FAKE_MOST_RANKS);
    pthread_mutex_init(&job->lock, NULL);
    mw_random_seed(&job->random, seed, 0);
    job->most_delay = most_delay;
    for (uint32_t i = 0; i < ranks; i++)
        job->ranks[i] = (fake_rank){.base = {i, ranks, fake_send, fake_receive, NULL}, .job = job};
    return job;
}

/* Runs `body` on a thread for each rank, with its fake_rank. */
static inline void fake_job_start(fake_job *job, void *(*body)(void *)) {
    uint32_t ranks = job->ranks->base.ranks;
    for (uint32_t i = 0; i < ranks; i++)
        CHECK(pthread_create(&job->ranks[i].thread, NULL, body, &job->ranks[i]) == 0);
}

static inline void fake_job_join(fake_job *job) {
    for (uint32_t i = 0; i < job->ranks->base.ranks; i++) pthread_join(job->ranks[i].thread, NULL);
}

static inline void fake_job_run(fake_job *job, void *(*body)(void *)) {
    fake_job_start(job, body);
    fake_job_join(job);
}

static inline void fake_job_destroy(fake_job *job) {
    for (size_t to = 0; to < FAKE_MOST_RANKS; to++) {
        for (size_t from = 0; from < FAKE_MOST_RANKS; from++) {
            for (fake_packet *item = job->ranks[to].from[from].first, *next; item; item = next) {
                next = item->next;
                free(item->packet.bytes);
                free(item);
            }
        }
    }
    pthread_mutex_destroy(&job->lock);
    free(job);
}

#endif
