/* An event is its first 32 bytes, then the part of its payload that is in use, or else its blob's
 * size, hash and bytes. A line is its fields from the key on. A tally follows its name and kind. */
#include "wire.h"

#include "core/support/payload.h"

enum { FIRST_CAPACITY = 1000, EVENT_HEAD = offsetof(mw_event, payload) };
enum { LINE_HEAD = offsetof(mw_line, bytes) - offsetof(mw_line, key) };

typedef struct blob_head {
    uint64_t size, hash;
} blob_head;

void mw_wire_begin(mw_writer *writer, mw_packet_kind kind, uint32_t detail) {
    if (writer->bytes.count) return;
    writer->failed |= !MW_RESERVE(writer->bytes, FIRST_CAPACITY);
    mw_wire_put(writer, &(mw_header){MW_WIRE_VERSION, (uint16_t)kind, detail}, sizeof(mw_header));
}

void mw_wire_put(mw_writer *writer, const void *bytes, size_t size) {
    writer->failed = writer->failed || !MW_RESERVE(writer->bytes, writer->bytes.count + size);
    if (writer->failed || !size) return;
    memcpy(writer->bytes.at + writer->bytes.count, bytes, size);
    writer->bytes.count += size;
}

void mw_wire_put_text(mw_writer *writer, const char *text) {
    mw_wire_put(writer, text, strlen(text) + 1);
}

void mw_wire_put_event(mw_writer *writer, const mw_event *event) {
    mw_wire_put(writer, event, EVENT_HEAD);
    const mw_blob *blob = mw_event_blob(event);
    if (blob) {
        mw_wire_put(writer, &(blob_head){blob->size, blob->hash}, sizeof(blob_head));
        mw_wire_put(writer, blob->bytes, blob->size);
    } else if (event->size) {
        mw_wire_put(writer, &event->payload, event->size);
    }
}

void mw_wire_put_line(mw_writer *writer, const mw_line *line) {
    mw_wire_put(writer, (const char *)line + offsetof(mw_line, key), LINE_HEAD + line->size);
}

void mw_wire_put_tally(mw_writer *writer, const mw_metric_name *name, const mw_tally *tally) {
    mw_wire_put_text(writer, name->text);
    mw_wire_put(writer, &name->kind, sizeof name->kind);
    mw_tally sums = *tally;
    sums.histogram.cells = NULL;
    mw_wire_put(writer, &sums, sizeof sums);
    for (uint32_t i = 0; i < tally->histogram.capacity; i++)
        if (tally->histogram.cells[i])
            mw_wire_put(writer, &tally->histogram.cells[i], sizeof(uint64_t));
}

const char *mw_wire_send(mw_writer *writer, mw_network *network, uint32_t rank) {
    mw_packet packet = {rank, writer->bytes.count, writer->bytes.at};
    bool failed = writer->failed;
    *writer = (mw_writer){0};
    if (!failed) return network->send(network, &packet);
    free(packet.bytes);
    return "out of memory";
}

bool mw_wire_open(const mw_packet *packet, mw_header *header, mw_reader *reader) {
    *reader = (mw_reader){packet->bytes, packet->bytes + packet->size};
    return mw_wire_get(reader, header, sizeof *header) && header->version == MW_WIRE_VERSION &&
           header->kind < MW_PACKET_KINDS;
}

/* The next `size` bytes, unaligned; NULL if there are fewer. */
static const void *skip(mw_reader *reader, size_t size) {
    if (size > (size_t)(reader->end - reader->at)) return NULL;
    reader->at += size;
    return reader->at - size;
}

bool mw_wire_get(mw_reader *reader, void *bytes, size_t size) {
    const void *source = skip(reader, size);
    if (source) memcpy(bytes, source, size);
    return source != NULL;
}

const char *mw_wire_get_text(mw_reader *reader) {
    const unsigned char *last = memchr(reader->at, 0, (size_t)(reader->end - reader->at));
    return last ? skip(reader, (size_t)(last + 1 - reader->at)) : NULL;
}

/* A timer never leaves its LP, so its flag is not among these. */
static bool has_valid_payload(const mw_event *event) {
    switch (event->flags) {
    case 0: return event->size <= sizeof event->payload && event->size % sizeof(double) == 0;
    case MW_HAS_BYTES: return event->size <= sizeof event->payload;
    case MW_IS_ANTI | MW_IS_RANGE: return event->size == sizeof(mw_range_payload);
    case MW_HAS_BYTES | MW_HAS_BLOB:
    case MW_IS_ANTI | MW_IS_RANGE | MW_HAS_BLOB:
    case MW_IS_ANTI: return event->size == 0;
    default: return false;
    }
}

static bool has_valid_time(const mw_key *key) {
    return key->time >= 0 && !(mw_time_bits(key->time) >> 63);
}

static bool is_valid(const mw_event *event, const mw_world *world) {
    return has_valid_payload(event) && has_valid_time(&event->key) &&
           event->key.sender - 1 < world->lp_count && event->target - 1 < world->lp_count &&
           (event->flags & MW_IS_ANTI || mw_world_handles(world, event->target, event->name));
}

static bool lists_valid_keys(const unsigned char *bytes, size_t size) {
    mw_key key;
    for (size_t at = 0; at + sizeof key <= size; at += sizeof key) {
        memcpy(&key, bytes + at, sizeof key);
        if (!has_valid_time(&key)) return false;
    }
    return size && size % sizeof key == 0;
}

mw_status mw_wire_get_event(mw_reader *reader, const mw_world *world, mw_event *event) {
    *event = (mw_event){0};
    if (!mw_wire_get(reader, event, EVENT_HEAD) || !is_valid(event, world)) return MW_INVALID;
    if (!(event->flags & MW_HAS_BLOB))
        return !event->size || mw_wire_get(reader, &event->payload, event->size) ? MW_OK
                                                                                 : MW_INVALID;
    blob_head head;
    const void *bytes = mw_wire_get(reader, &head, sizeof head) ? skip(reader, head.size) : NULL;
    if (!bytes || (event->flags & MW_IS_ANTI && !lists_valid_keys(bytes, head.size)))
        return MW_INVALID;
    mw_blob *blob = event->payload.blob = mw_blob_copy(bytes, head.size);
    if (!blob) return MW_NO_MEMORY;
    blob->hash = head.hash;
    return MW_OK;
}

mw_status mw_wire_get_lines(mw_reader *reader, mw_lines *lines) {
    while (reader->at != reader->end) {
        mw_line head = {0};
        bool whole = mw_wire_get(reader, (char *)&head + offsetof(mw_line, key), LINE_HEAD);
        const void *bytes = whole ? skip(reader, head.size) : NULL;
        if (!bytes) return MW_INVALID;
        mw_line *line = malloc(sizeof *line + head.size);
        if (!line) return MW_NO_MEMORY;
        *line = head;
        memcpy(line->bytes, bytes, head.size);
        mw_lines_add(lines, line);
    }
    return MW_OK;
}

/* Merging leaves sums carried, and only such sums can be merged again without overflow. */
static bool is_carried(const mw_exact_sum *sum) {
    for (int i = 0; i < MW_SUM_LIMBS; i++)
        if (sum->limbs[i] > INT64_MAX || sum->limbs[i] < INT64_MIN) return false;
    return true;
}

static mw_status get_cells(mw_reader *reader, uint32_t count, mw_histogram *histogram) {
    for (uint64_t cell; count; count--) {
        if (!mw_wire_get(reader, &cell, sizeof cell) || !(cell & MW_BUCKET_MASK)) return MW_INVALID;
        if (!mw_histogram_add_cell(histogram, cell)) return MW_NO_MEMORY;
    }
    return MW_OK;
}

mw_status mw_wire_get_tallies(mw_reader *reader, mw_metric_names *names, mw_tallies *tallies) {
    while (reader->at != reader->end) {
        mw_metric_kind kind;
        mw_tally part;
        const char *name = mw_wire_get_text(reader);
        if (!name || !mw_wire_get(reader, &kind, sizeof kind) || kind < MW_COUNT ||
            kind > MW_LEVEL || !mw_wire_get(reader, &part, sizeof part) ||
            !is_carried(&part.first) || !is_carried(&part.second))
            return MW_INVALID;
        int32_t metric = mw_metric_number(names, name, kind);
        uint32_t cells = part.histogram.used;
        part.histogram = (mw_histogram){0};
        if (metric < 0 || !mw_tally_merge(tallies, mw_metric_position(metric), &part))
            return MW_NO_MEMORY;
        mw_status status = get_cells(reader, cells, &mw_tally_find(tallies, metric)->histogram);
        if (status != MW_OK) return status;
    }
    return MW_OK;
}
