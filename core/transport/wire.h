/* The bytes of packets between ranks. All ranks share one byte order and one version of this
 * format. A reader never looks past the end of its packet, whatever that holds. A writer or a
 * reader serves one thread at a time. */
#ifndef MW_CORE_TRANSPORT_WIRE_H
#define MW_CORE_TRANSPORT_WIRE_H

#include "core/lp/world.h"
#include "core/statistics/metrics.h"
#include "core/statistics/output.h"
#include "network.h"

enum { MW_WIRE_VERSION = 2 };

/* A packet of many items is sent once it has this many bytes. */
enum { MW_PACKET_BYTES = 1 << 15 };

typedef enum mw_packet_kind {
    MW_PACKET_EVENTS, /* events and anti-messages; the detail is their colour */
    MW_PACKET_REDUCE, /* part of a reduction; the detail is its step */
    MW_PACKET_ABORT,  /* a rank has aborted, and why */
    /* These pass between the controlling threads. */
    MW_PACKET_LINES,
    MW_PACKET_TALLIES,
    MW_PACKET_PROGRESS,
    MW_PACKET_ACK,
    MW_PACKET_RESULT,
    MW_PACKET_KINDS
} mw_packet_kind;

typedef struct mw_header {
    uint16_t version, kind;
    uint32_t detail;
} mw_header;

/* Zeroed is empty. After a failed allocation it takes no more, and its send fails. */
typedef struct mw_writer {
    MW_VECTOR(unsigned char) bytes;
    bool failed;
} mw_writer;

typedef struct mw_reader {
    const unsigned char *at, *end;
} mw_reader;

/* Starts a packet, unless one has been started. */
void mw_wire_begin(mw_writer *writer, mw_packet_kind kind, uint32_t detail);
void mw_wire_put(mw_writer *writer, const void *bytes, size_t size);
void mw_wire_put_text(mw_writer *writer, const char *text);
void mw_wire_put_event(mw_writer *writer, const mw_event *event);
void mw_wire_put_line(mw_writer *writer, const mw_line *line);
void mw_wire_put_tally(mw_writer *writer, const mw_metric_name *name, const mw_tally *tally);
/* Leaves the writer empty. Returns the reason for failing, or NULL. */
const char *mw_wire_send(mw_writer *writer, mw_network *network, uint32_t rank);

/* False if the packet is not of this version and a known kind. */
bool mw_wire_open(const mw_packet *packet, mw_header *header, mw_reader *reader);
/* False if fewer than `size` bytes are left. */
bool mw_wire_get(mw_reader *reader, void *bytes, size_t size);
/* Points into the packet; NULL if the text does not end there. */
const char *mw_wire_get_text(mw_reader *reader);
/* MW_INVALID for anything that no rank could have sent to an LP of this world. The caller gets the
 * event's blob. */
mw_status mw_wire_get_event(mw_reader *reader, const mw_world *world, mw_event *event);
/* These two read the rest of the packet. Tallies are added to those of the same name and kind. */
mw_status mw_wire_get_lines(mw_reader *reader, mw_lines *lines);
mw_status mw_wire_get_tallies(mw_reader *reader, mw_metric_names *names, mw_tallies *tallies);

/* The reason to give for a packet that cannot be read. */
#define MW_WIRE_FAULT "a malformed message came from another rank; do all ranks run one version?"

#endif
