#include "cluster.h"

#include "core/support/clock.h"
#include "core/transport/tree.h"

/* So that a flood of packets cannot keep a worker from its events. */
enum { MOST_PACKETS = 64 };
enum { SHORTEST_NAP = 10000, LONGEST_NAP = 1000000 };

bool mw_cluster_create(mw_common *common) {
    mw_cluster *cluster = common->cluster = calloc(1, sizeof *cluster);
    if (!cluster) return false;
    pthread_mutex_init(&cluster->lock, NULL);
    cluster->network = common->config.network;
    cluster->global = (mw_global){.gvt = &common->gvt, .gateway = &cluster->gateway};
    common->gvt.shared = true;
    return mw_gateway_create(&cluster->gateway, cluster->network, common->inboxes,
                             common->config.threads);
}

static void keep(mw_cluster *cluster, mw_packet_list *list, mw_packet *packet) {
    mw_kept_packet *kept = cluster->spare;
    cluster->spare = NULL;
    *kept = (mw_kept_packet){NULL, *packet};
    packet->bytes = NULL;
    *(list->first ? &list->last->next : &list->first) = kept;
    list->last = kept;
}

mw_kept_packet *mw_kept_packet_release(mw_kept_packet *kept) {
    mw_kept_packet *next = kept->next;
    free(kept->packet.bytes);
    free(kept);
    return next;
}

void mw_cluster_destroy(mw_cluster *cluster) {
    if (!cluster) return;
    for (mw_kept_packet *kept = cluster->control.first; kept;) kept = mw_kept_packet_release(kept);
    for (mw_kept_packet *kept = cluster->early.first; kept;) kept = mw_kept_packet_release(kept);
    mw_gateway_release(&cluster->gateway);
    pthread_mutex_destroy(&cluster->lock);
    free(cluster->spare);
    free(cluster);
}

/* May take over the packet's bytes. Returns a reason to abort, or NULL. */
static const char *dispatch(mw_common *common, mw_packet *packet) {
    mw_cluster *cluster = common->cluster;
    mw_header header;
    mw_reader reader;
    bool readable = mw_wire_open(packet, &header, &reader);
    /* What cannot be read may be the packet that the controlling thread is waiting for. */
    if (!readable || header.kind > MW_PACKET_ABORT) {
        pthread_mutex_lock(&common->lock);
        keep(cluster, &cluster->control, packet);
        pthread_cond_broadcast(&common->changed);
        pthread_mutex_unlock(&common->lock);
        return readable ? NULL : MW_WIRE_FAULT;
    }
    if (cluster->ended) keep(cluster, &cluster->early, packet);
    if (cluster->ended || mw_is_aborted(common)) return NULL;
    if (header.kind == MW_PACKET_REDUCE)
        return mw_all_reduce_receive(&cluster->global.reduce, header.detail, &reader);
    if (header.kind == MW_PACKET_ABORT) {
        const char *reason = mw_wire_get_text(&reader);
        return reason ? reason : MW_WIRE_FAULT;
    }
    const char *error =
        mw_gateway_deliver(&cluster->gateway, &common->world, header.detail, &reader);
    if (cluster->gateway.has_blobs) atomic_store(&common->has_blobs, true);
    return error;
}

void mw_cluster_start(mw_common *common) {
    mw_cluster *cluster = common->cluster;
    cluster->global.has_rounds = common->phase == MW_PHASE_RUN;
    cluster->global.sync = common->config.sync_gvt || mw_runs_windows(common);
    cluster->ended = false;
    if (cluster->late_error) mw_abort(common, cluster->late_error);
    for (mw_kept_packet *kept = cluster->early.first; kept; kept = mw_kept_packet_release(kept)) {
        const char *error = dispatch(common, &kept->packet);
        if (error) mw_abort(common, error);
    }
    cluster->early = (mw_packet_list){0};
}

/* All ranks must agree on whether a phase failed, so a fault too late for one fails the next. */
static void fail(mw_common *common, const char *error) {
    if (common->cluster->ended)
        common->cluster->late_error = error;
    else
        mw_abort(common, error);
}

static void receive_packets(mw_common *common) {
    mw_cluster *cluster = common->cluster;
    for (int i = 0; i < MOST_PACKETS; i++) {
        if (!cluster->spare) cluster->spare = malloc(sizeof *cluster->spare);
        if (!cluster->spare) {
            fail(common, "out of memory");
            return;
        }
        mw_packet packet;
        const char *error = cluster->network->receive(cluster->network, &packet);
        bool any = !error && packet.bytes;
        if (any) error = dispatch(common, &packet);
        if (error) fail(common, error);
        if (!any) return;
        free(packet.bytes);
    }
}

/* An abort spreads along the tree, each rank telling its neighbours once. */
static void spread_abort(mw_common *common) {
    mw_network *network = common->cluster->network;
    uint32_t rank = network->rank;
    uint32_t neighbours[] = {mw_tree_parent(rank), mw_tree_child(rank, 0), mw_tree_child(rank, 1)};
    common->cluster->told_abort = true;
    for (size_t i = !rank; i < 3 && neighbours[i] < network->ranks; i++) {
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_ABORT, 0);
        mw_wire_put_text(&writer, mw_get_error(common));
        if (mw_wire_send(&writer, network, neighbours[i])) common->cluster->told_abort = false;
    }
}

void mw_cluster_poll(mw_common *common) {
    mw_cluster *cluster = common->cluster;
    if (pthread_mutex_trylock(&cluster->lock)) return;
    receive_packets(common);
    bool news = false;
    const char *error = mw_is_aborted(common) ? NULL : mw_global_advance(&cluster->global, &news);
    if (error) mw_abort(common, error);
    if (mw_is_aborted(common) && !cluster->told_abort) spread_abort(common);
    pthread_mutex_unlock(&cluster->lock);
    if (news) mw_wake_workers(common);
}

bool mw_cluster_send(mw_common *common, mw_writer *writer, uint32_t rank) {
    mw_cluster *cluster = common->cluster;
    pthread_mutex_lock(&cluster->lock);
    const char *error = mw_wire_send(writer, cluster->network, rank);
    if (error) fail(common, error);
    pthread_mutex_unlock(&cluster->lock);
    return !error;
}

typedef struct watch {
    mw_common *common;
    mw_ready *ready;
    void *argument;
} watch;

static bool poll_and_look(void *argument) {
    const watch *watch = argument;
    mw_cluster_poll(watch->common);
    return watch->ready(watch->argument);
}

/* A packet wakes no thread, so worker 0 only naps, for longer the longer it has waited. */
void mw_cluster_wait(mw_worker *worker, mw_ready *ready, void *argument) {
    watch watch = {worker->common, ready, argument};
    mw_wakeup *wakeup = &worker->messages.inbox->wakeup;
    int64_t start = mw_nanoseconds();
    if (mw_wakeup_spin(poll_and_look, &watch, &worker->messages.spin_time)) return;
    while (!poll_and_look(&watch)) {
        int64_t nap = SHORTEST_NAP + (mw_nanoseconds() - start) / 16;
        if (nap > LONGEST_NAP) nap = LONGEST_NAP;
        mw_wakeup_sleep(wakeup, ready, argument, worker->number ? -1 : nap);
    }
}
