/* Packets of bytes between the ranks of a job: all that the kernel asks of MPI.
 *
 * Each ordered pair of ranks is a reliable FIFO channel. No call but `close` waits for another
 * rank, and a packet may move only while both its ends keep calling `receive`. Any thread may call,
 * one at a time. */
#ifndef MW_CORE_TRANSPORT_NETWORK_H
#define MW_CORE_TRANSPORT_NETWORK_H

#include "core/moonwarp.h"

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_packet {
    uint32_t rank; /* the other end */
    size_t size;
    unsigned char *bytes; /* from malloc; NULL if there is no packet */
} mw_packet;

/* A function that can fail returns the reason, or NULL. */
struct mw_network {
    uint32_t rank, ranks;
    /* Takes over the bytes, even if it fails. */
    const char *(*send)(mw_network *network, const mw_packet *packet);
    /* Hands over the next packet that has arrived, if there is one. */
    const char *(*receive)(mw_network *network, mw_packet *packet);
    /* Every rank must call this. Packets that were not received are dropped. */
    void (*close)(mw_network *network);
};

/* For callers that cannot share the kernel's malloc: a send that copies, and a packet's release. */
const char *mw_network_send(mw_network *network, uint32_t rank, const void *bytes, size_t size);
void mw_packet_release(mw_packet *packet);
/* Whether this build has the MPI plug-in. Does not load it. */
bool mw_network_available(void);
/* ffi: end */
#pragma GCC visibility pop

/* The plug-in's one export, `mw_mpi_open`, which takes the place of mw_network_open. */
typedef mw_network *mw_network_opener(char *error, size_t error_size);

#endif
