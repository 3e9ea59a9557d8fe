/* A simulation's link to its other ranks.
 *
 * No thread is set aside for the network: whichever is at hand polls it, under `lock`. Busy workers
 * do so between bursts, worker 0 does while it waits, and the controlling thread does when no
 * worker can. */
#ifndef MW_CORE_WORKER_CLUSTER_H
#define MW_CORE_WORKER_CLUSTER_H

#include "core/gvt/global.h"
#include "worker.h"

typedef struct mw_kept_packet {
    struct mw_kept_packet *next;
    mw_packet packet;
} mw_kept_packet;

/* Oldest first. Zeroed is empty. */
typedef struct mw_packet_list {
    mw_kept_packet *first, *last;
} mw_packet_list;

typedef struct mw_cluster {
    pthread_mutex_t lock; /* taken before the common lock */
    mw_network *network;
    mw_gateway gateway;
    mw_global global;
    bool told_abort; /* the neighbours know of the abort */
    bool ended;      /* this rank's part in the phase, so what comes now is for the next */
    const char *late_error;
    mw_packet_list early;   /* the packets that have so come */
    mw_packet_list control; /* for the controlling thread, under the common lock */
    mw_kept_packet *spare;  /* so that no packet is received that could not be kept */
} mw_cluster;

/* Returns the next. */
mw_kept_packet *mw_kept_packet_release(mw_kept_packet *kept);

bool mw_cluster_create(mw_common *common);
void mw_cluster_destroy(mw_cluster *cluster);
/* Before a phase that has steps. */
void mw_cluster_start(mw_common *common);
/* Moves packets and GVT along, unless another thread is doing so. */
void mw_cluster_poll(mw_common *common);
/* Sends a packet of the controlling thread. If that fails, so does the simulation. */
bool mw_cluster_send(mw_common *common, mw_writer *writer, uint32_t rank);
/* A worker's wait for `ready`, during which the network keeps moving. */
void mw_cluster_wait(mw_worker *worker, mw_ready *ready, void *argument);

#endif
