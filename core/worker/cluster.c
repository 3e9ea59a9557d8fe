#include "cluster.h"

#include "core/support/clock.h"
#include "worker.h"

/* So that a flood of packets cannot keep a worker from its events. */
enum { MOST_PACKETS = 64 };
enum { SHORTEST_NAP = 10000, LONGEST_NAP = 1000000 };

bool mw_cluster_create(mw_sim *sim) {
    mw_cluster *cluster = sim->cluster = calloc(1, sizeof *cluster);
    if (!cluster) return false;
    pthread_mutex_init(&cluster->lock, NULL);
    cluster->network = sim->config.network;
    cluster->global =
        (mw_global){.gvt = &sim->gvt, .gateway = &cluster->gateway, .sync = sim->config.sync_gvt};
    sim->gvt.shared = true;
    return mw_gateway_create(&cluster->gateway, cluster->network, sim->inboxes,
                             sim->config.threads);
}

static void keep(mw_cluster *cluster, mw_letters *letters, mw_packet *packet) {
    mw_letter *letter = cluster->spare;
    cluster->spare = NULL;
    *letter = (mw_letter){NULL, *packet};
    packet->bytes = NULL;
    *(letters->first ? &letters->last->next : &letters->first) = letter;
    letters->last = letter;
}

mw_letter *mw_letter_release(mw_letter *letter) {
    mw_letter *next = letter->next;
    free(letter->packet.bytes);
    free(letter);
    return next;
}

void mw_cluster_destroy(mw_cluster *cluster) {
    if (!cluster) return;
    for (mw_letter *letter = cluster->letters.first; letter;) letter = mw_letter_release(letter);
    for (mw_letter *letter = cluster->early.first; letter;) letter = mw_letter_release(letter);
    mw_gateway_release(&cluster->gateway);
    mw_tree_release(&cluster->tree);
    pthread_mutex_destroy(&cluster->lock);
    free(cluster->spare);
    free(cluster);
}

/* May take over the packet's bytes. Returns a reason to abort, or NULL. */
static const char *dispatch(mw_sim *sim, mw_packet *packet) {
    mw_cluster *cluster = sim->cluster;
    mw_header header;
    mw_reader reader;
    if (!mw_wire_open(packet, &header, &reader)) return MW_WIRE_FAULT;
    if (header.kind > MW_PACKET_ALARM) {
        pthread_mutex_lock(&sim->lock);
        keep(cluster, &cluster->letters, packet);
        pthread_cond_broadcast(&sim->changed);
        pthread_mutex_unlock(&sim->lock);
        return NULL;
    }
    if (cluster->ended) keep(cluster, &cluster->early, packet);
    if (cluster->ended || mw_sim_aborted(sim)) return NULL;
    if (header.kind == MW_PACKET_WAVE)
        return mw_wave_hear(&cluster->global.wave, header.detail, &reader);
    if (header.kind == MW_PACKET_ALARM) {
        const char *reason = mw_wire_get_text(&reader);
        return reason ? reason : MW_WIRE_FAULT;
    }
    const char *error = mw_gateway_deliver(&cluster->gateway, &sim->world, header.detail, &reader);
    if (cluster->gateway.has_blobs) atomic_store(&sim->has_blobs, true);
    return error;
}

void mw_cluster_start(mw_sim *sim) {
    mw_cluster *cluster = sim->cluster;
    cluster->global.has_rounds = sim->phase == MW_PHASE_RUN;
    cluster->ended = false;
    mw_tree_start(&cluster->tree);
    if (cluster->late_error) mw_sim_abort(sim, cluster->late_error);
    for (mw_letter *letter = cluster->early.first; letter; letter = mw_letter_release(letter)) {
        const char *error = dispatch(sim, &letter->packet);
        if (error) mw_sim_abort(sim, error);
    }
    cluster->early = (mw_letters){0};
}

/* All ranks must agree on whether a phase failed, so a fault too late for one fails the next. */
static void fail(mw_sim *sim, const char *error) {
    if (sim->cluster->ended)
        sim->cluster->late_error = error;
    else
        mw_sim_abort(sim, error);
}

static void receive_packets(mw_sim *sim) {
    mw_cluster *cluster = sim->cluster;
    for (int i = 0; i < MOST_PACKETS; i++) {
        if (!cluster->spare) cluster->spare = malloc(sizeof *cluster->spare);
        if (!cluster->spare) {
            fail(sim, "out of memory");
            return;
        }
        mw_packet packet;
        const char *error = cluster->network->receive(cluster->network, &packet);
        bool any = !error && packet.bytes;
        if (any) error = dispatch(sim, &packet);
        if (error) fail(sim, error);
        if (!any) return;
        free(packet.bytes);
    }
}

/* An abort spreads along the tree, each rank telling its neighbours once. */
static void raise_alarm(mw_sim *sim) {
    mw_network *network = sim->cluster->network;
    uint32_t rank = network->rank;
    uint32_t neighbours[] = {mw_tree_parent(rank), mw_tree_child(rank, 0), mw_tree_child(rank, 1)};
    sim->cluster->alarmed = true;
    for (size_t i = !rank; i < 3 && neighbours[i] < network->ranks; i++) {
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_ALARM, 0);
        mw_wire_put_text(&writer, mw_sim_error(sim));
        if (mw_wire_send(&writer, network, neighbours[i])) sim->cluster->alarmed = false;
    }
}

void mw_cluster_pump(mw_sim *sim) {
    mw_cluster *cluster = sim->cluster;
    if (pthread_mutex_trylock(&cluster->lock)) return;
    receive_packets(sim);
    bool news = false;
    const char *error = mw_sim_aborted(sim) ? NULL : mw_global_advance(&cluster->global, &news);
    if (error) mw_sim_abort(sim, error);
    if (mw_sim_aborted(sim) && !cluster->alarmed) raise_alarm(sim);
    pthread_mutex_unlock(&cluster->lock);
    if (news) mw_sim_wake(sim);
}

bool mw_cluster_send(mw_sim *sim, mw_writer *writer, uint32_t rank) {
    mw_cluster *cluster = sim->cluster;
    pthread_mutex_lock(&cluster->lock);
    const char *error = mw_wire_send(writer, cluster->network, rank);
    if (error) fail(sim, error);
    pthread_mutex_unlock(&cluster->lock);
    return !error;
}

typedef struct watch {
    mw_sim *sim;
    mw_ready *ready;
    void *argument;
} watch;

static bool pump_and_look(void *argument) {
    const watch *watch = argument;
    mw_cluster_pump(watch->sim);
    return watch->ready(watch->argument);
}

/* A packet rings no doorbell, so worker 0 only naps, for longer the longer it has waited. */
void mw_cluster_wait(mw_worker *worker, mw_ready *ready, void *argument) {
    watch watch = {worker->sim, ready, argument};
    mw_doorbell *bell = &worker->inbox->bell;
    int64_t start = mw_nanoseconds();
    if (mw_doorbell_spin(pump_and_look, &watch, &worker->optimism.patience)) return;
    while (!pump_and_look(&watch)) {
        int64_t nap = SHORTEST_NAP + (mw_nanoseconds() - start) / 16;
        if (nap > LONGEST_NAP) nap = LONGEST_NAP;
        mw_doorbell_sleep(bell, ready, argument, worker->number ? -1 : nap);
    }
}
