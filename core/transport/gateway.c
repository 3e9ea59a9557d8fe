#include "gateway.h"

#include "core/support/payload.h"

bool mw_gateway_create(mw_gateway *gateway, mw_network *network, mw_inbox *inboxes,
                       uint32_t workers) {
    *gateway = (mw_gateway){.network = network, .inbox = &inboxes[workers]};
    gateway->writers = calloc(network->ranks, sizeof *gateway->writers);
    gateway->touched = calloc(network->ranks, sizeof *gateway->touched);
    return mw_outbox_create(&gateway->outbox, inboxes, workers, 0) && gateway->writers &&
           gateway->touched;
}

void mw_gateway_release(mw_gateway *gateway) {
    mw_inbox_release(gateway->inbox);
    mw_outbox_release(&gateway->outbox);
    free(gateway->writers);
    free(gateway->touched);
}

static void send_packet(mw_gateway *gateway, uint32_t rank, const char **error) {
    gateway->balance[gateway->colour]++;
    atomic_fetch_add_explicit(&gateway->packets, 1, memory_order_relaxed);
    const char *reason = mw_wire_send(&gateway->writers[rank], gateway->network, rank);
    if (reason) *error = reason;
}

const char *mw_gateway_send(mw_gateway *gateway) {
    const char *error = NULL;
    uint32_t touched = 0;
    for (mw_batch *batch = mw_inbox_take(gateway->inbox); batch;
         batch = mw_outbox_recycle(&gateway->outbox, batch)) {
        uint32_t rank = batch->receiver - gateway->outbox.workers;
        mw_writer *writer = &gateway->writers[rank];
        if (!writer->bytes.count && !writer->failed) gateway->touched[touched++] = rank;
        for (const mw_event *event = batch->events; event != batch->events + batch->count;
             event++) {
            if (writer->bytes.count >= MW_PACKET_BYTES) send_packet(gateway, rank, &error);
            if (!writer->bytes.count) mw_wire_begin(writer, MW_PACKET_EVENTS, gateway->colour);
            mw_wire_put_event(writer, event);
            mw_event_release(NULL, event);
        }
    }
    while (touched) send_packet(gateway, gateway->touched[--touched], &error);
    return error;
}

static mw_status deliver_event(mw_gateway *gateway, const mw_world *world, mw_reader *reader) {
    mw_event event;
    mw_status status = mw_wire_get_event(reader, world, &event);
    if (status != MW_OK) return status;
    uint32_t owner = mw_world_owner(world, event.target);
    bool ours = owner < gateway->outbox.workers;
    mw_event *slot = ours ? mw_outbox_reserve(&gateway->outbox, owner, &event.key) : NULL;
    if (!slot) {
        mw_event_release(NULL, &event);
        return ours ? MW_NO_MEMORY : MW_INVALID;
    }
    *slot = event;
    gateway->has_blobs |= mw_event_blob(&event) != NULL;
    return MW_OK;
}

const char *mw_gateway_deliver(mw_gateway *gateway, const mw_world *world, uint32_t colour,
                               mw_reader *reader) {
    if (colour > 1) return MW_WIRE_FAULT;
    gateway->balance[colour]--;
    mw_status status = MW_OK;
    while (status == MW_OK && reader->at != reader->end)
        status = deliver_event(gateway, world, reader);
    mw_outbox_flush(&gateway->outbox);
    return status == MW_OK ? NULL : status == MW_NO_MEMORY ? "out of memory" : MW_WIRE_FAULT;
}
