/* A simulation's link to its other ranks.
 *
 * No thread is set aside for the network: whichever is at hand pumps it, under `lock`. Busy workers
 * do so between bursts, worker 0 does while it waits, and the controlling thread does when no
 * worker can. */
#ifndef MW_CORE_ENGINE_CLUSTER_H
#define MW_CORE_ENGINE_CLUSTER_H

#include "core/simulation/result_tree.h"
#include "core/gvt/global.h"

typedef struct mw_letter {
    struct mw_letter *next;
    mw_packet packet;
} mw_letter;

/* Oldest first. Zeroed is empty. */
typedef struct mw_letters {
    mw_letter *first, *last;
} mw_letters;

struct mw_cluster {
    pthread_mutex_t lock; /* taken before the simulation's */
    mw_network *network;
    mw_gateway gateway;
    mw_global global;
    bool alarmed; /* the neighbours know of the abort */
    bool ended;   /* this rank's part in the phase, so what comes now is for the next */
    const char *late_error;
    mw_letters early;   /* the packets that have so come */
    mw_letters letters; /* for the controlling thread, under the simulation's lock */
    mw_letter *spare;   /* so that no packet is received that could not be kept */
    mw_tree tree;       /* only the controlling thread touches it */
};

/* Returns the next. */
mw_letter *mw_letter_release(mw_letter *letter);

bool mw_cluster_create(mw_sim *sim);
void mw_cluster_destroy(mw_cluster *cluster);
/* Before a phase that has steps. */
void mw_cluster_start(mw_sim *sim);
/* Moves packets and GVT along, unless another thread is doing so. */
void mw_cluster_pump(mw_sim *sim);
/* Sends a packet of the controlling thread. If that fails, so does the simulation. */
bool mw_cluster_send(mw_sim *sim, mw_writer *writer, uint32_t rank);
/* A worker's wait for `ready`, during which the network keeps moving. */
void mw_cluster_wait(mw_worker *worker, mw_ready *ready, void *argument);

#endif
