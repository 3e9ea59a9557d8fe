/* Packets read back as they were written, and damaged ones are refused or yield only valid items.
 * Each is read from an allocation of its exact size, so that a sanitizer sees any overrun. */
#include "core/support/payload.h"
#include "core/transport/wire.h"
#include "tests/check.h"

#include <math.h>

enum { LPS = 9, NAMES = 3, MOST_EVENTS = 8, ROUNDS = 40000 };

static mw_random dice;

static uint32_t below(size_t limit) {
    return (uint32_t)(mw_random_bits(&dice) % limit);
}

static mw_event random_event(void) {
    mw_event event = {.key = {mw_random_unit(&dice), below(99), 1 + below(LPS), below(99)},
                      .target = 1 + below(LPS),
                      .name = (uint16_t)below(NAMES)};
    const mw_key keys[] = {event.key, event.key, event.key};
    switch (below(6)) {
    case 0: event.size = (uint8_t)(8 * below(5)); break;
    case 1: event.flags = MW_HAS_BYTES, event.size = (uint8_t)below(33); break;
    case 2: event.flags = MW_HAS_BYTES | MW_HAS_BLOB; break;
    case 3: event.flags = MW_IS_ANTI; break;
    case 4: event.flags = MW_IS_ANTI | MW_IS_RANGE, event.size = sizeof(mw_range_payload); break;
    default: event.flags = MW_IS_ANTI | MW_IS_RANGE | MW_HAS_BLOB;
    }
    for (size_t i = 0; i < event.size; i++) event.payload.bytes[i] = (unsigned char)below(256);
    if (event.flags & MW_HAS_BLOB) {
        mw_blob *blob = event.payload.blob = mw_blob_copy(keys, sizeof(mw_key) * (1 + below(3)));
        CHECK(blob);
        blob->hash = mw_random_bits(&dice);
    }
    return event;
}

static bool same_event(const mw_event *a, const mw_event *b) {
    if (!mw_event_is(a, &b->key, b->target) || a->name != b->name || a->size != b->size ||
        a->flags != b->flags)
        return false;
    const mw_blob *x = mw_event_blob(a), *y = mw_event_blob(b);
    if (!x) return memcmp(a->payload.bytes, b->payload.bytes, sizeof a->payload.bytes) == 0;
    return x->size == y->size && x->hash == y->hash && memcmp(x->bytes, y->bytes, x->size) == 0;
}

static mw_packet packet_of(const mw_writer *writer, bool damaged) {
    size_t size = damaged && below(2) ? 1 + below(writer->bytes.count) : writer->bytes.count;
    mw_packet packet = {0, size, malloc(size)};
    CHECK(packet.bytes && !writer->failed);
    memcpy(packet.bytes, writer->bytes.at, size);
    for (uint32_t i = damaged ? below(4) : 0; i--;)
        packet.bytes[below(size)] = (unsigned char)(below(2) ? below(256) : 255);
    return packet;
}

/* Returns whether the damaged copy was refused. */
static bool try_events(const mw_world *world) {
    mw_event events[MOST_EVENTS], got;
    mw_writer writer = {0};
    mw_wire_begin(&writer, MW_PACKET_EVENTS, 1);
    size_t count = 1 + below(MOST_EVENTS);
    for (size_t i = 0; i < count; i++) {
        events[i] = random_event();
        mw_wire_put_event(&writer, &events[i]);
    }
    mw_header header;
    mw_reader reader;
    mw_packet packet = packet_of(&writer, false);
    CHECK(mw_wire_open(&packet, &header, &reader) && header.detail == 1);
    for (size_t i = 0; i < count; i++) {
        CHECK(mw_wire_get_event(&reader, world, &got) == MW_OK && same_event(&events[i], &got));
        mw_event_release(NULL, &got);
        mw_event_release(NULL, &events[i]);
    }
    CHECK(reader.at == reader.end);
    free(packet.bytes);

    packet = packet_of(&writer, true);
    bool sound = mw_wire_open(&packet, &header, &reader);
    while (sound && reader.at != reader.end) {
        sound = mw_wire_get_event(&reader, world, &got) == MW_OK;
        if (!sound) break;
        CHECK(got.target >= 1 && got.target <= LPS && got.key.sender >= 1 && got.key.sender <= LPS);
        CHECK(got.key.time >= 0 && !signbit(got.key.time) && got.size <= sizeof got.payload);
        CHECK(!(got.flags & MW_IS_TIMER) && (got.flags & MW_IS_ANTI || got.name < NAMES));
        mw_event_release(NULL, &got);
    }
    free(packet.bytes);
    free(writer.bytes.at);
    return !sound;
}

static bool try_lines(bool damaged) {
    size_t size = below(40);
    mw_line *line = calloc(1, sizeof *line + size);
    CHECK(line);
    *line = (mw_line){.key = {.time = 2}, .serial = 3, .id = 4, .channel = 5, .size = size};
    memset(line->bytes, 'x', size);
    mw_writer writer = {0};
    mw_wire_put_line(&writer, line);
    mw_wire_put_line(&writer, line);
    mw_packet packet = packet_of(&writer, damaged);
    mw_lines lines = {0};
    mw_reader reader = {packet.bytes, packet.bytes + packet.size};
    bool sound = mw_wire_get_lines(&reader, &lines) == MW_OK;
    const mw_line *got = lines.last;
    CHECK(damaged || (sound && got && lines.first->next == got && got->key.time == 2 &&
                      got->serial == 3 && got->id == 4 && got->channel == 5 && got->size == size &&
                      memcmp(got->bytes, line->bytes, size) == 0));
    mw_lines_release(&lines);
    free(packet.bytes);
    free(writer.bytes.at);
    free(line);
    return !sound;
}

static bool try_tallies(bool damaged) {
    mw_tally tally = {.n = 1, .min = 2.5, .max = 2.5};
    mw_sum_add(&tally.first, 2.5);
    mw_sum_carry(&tally.first);
    mw_writer writer = {0};
    for (int i = 0; i < 2; i++)
        mw_wire_put_tally(&writer, &(mw_metric_name){"served", 0, MW_COUNT}, &tally);
    mw_packet packet = packet_of(&writer, damaged);
    mw_metric_names names = {.lock = PTHREAD_MUTEX_INITIALIZER};
    mw_tallies tallies = {0};
    mw_reader reader = {packet.bytes, packet.bytes + packet.size};
    bool sound = mw_wire_get_tallies(&reader, &names, &tallies) == MW_OK;
    CHECK(damaged || (sound && tallies.count == 1 && mw_sum_value(&tallies.at[0]->first) == 5));
    mw_tallies_release(&tallies);
    mw_metric_names_release(&names);
    free(packet.bytes);
    free(writer.bytes.at);
    return !sound;
}

int main(void) {
    mw_random_seed(&dice, 10, 0);
    mw_world world = {0};
    static const uint32_t names[NAMES] = {0, 1, 2};
    for (int i = 0; i < NAMES; i++) CHECK(mw_world_add_event(&world, "event") == MW_OK);
    CHECK(mw_world_add_group(&world, &(mw_group){LPS, 0, false, names, NAMES}) == MW_OK);
    int refused[3] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        refused[0] += try_events(&world);
        refused[1] += try_lines(round % 4);
        refused[2] += try_tallies(round % 4);
    }
    for (int i = 0; i < 3; i++) CHECK(refused[i] > ROUNDS / 4 && refused[i] < ROUNDS);
    mw_world_release(&world);
    return 0;
}
