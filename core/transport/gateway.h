/* Events between ranks. Workers post batches for other ranks to the gateway's inbox, and the
 * gateway joins those for one rank into a packet; it deals arriving events to the workers' inboxes.
 * Each step keeps the order, so two workers on different ranks are a FIFO channel too.
 * One thread at a time may use a gateway. */
#ifndef MW_CORE_TRANSPORT_GATEWAY_H
#define MW_CORE_TRANSPORT_GATEWAY_H

#include "mailbox.h"
#include "wire.h"

typedef struct mw_gateway {
    mw_network *network;
    mw_inbox *inbox;
    mw_outbox outbox;
    mw_writer *writers; /* by rank */
    uint32_t *touched;  /* the ranks whose writers have been used */
    uint32_t colour;    /* 0 or 1; marks the packets sent */
    int64_t balance[2]; /* by colour, sent less received: over all ranks, the packets in flight */
    atomic_uint_fast64_t packets; /* sent; any thread may read it */
    bool has_blobs;               /* one has arrived */
} mw_gateway;

/* `inboxes` has one for each worker, and then the gateway's. */
bool mw_gateway_create(mw_gateway *gateway, mw_network *network, mw_inbox *inboxes,
                       uint32_t workers);
void mw_gateway_release(mw_gateway *gateway);

/* Each returns the reason for failing, or NULL. */
/* Sends everything that the workers have posted. */
const char *mw_gateway_send(mw_gateway *gateway);
/* Posts the events of a packet to their workers. */
const char *mw_gateway_deliver(mw_gateway *gateway, const mw_world *world, uint32_t colour,
                               mw_reader *reader);

#endif
