#include "shapes.h"

#include "core/support/hash.h"
#include "format.h"

#include <math.h>
#include <stdlib.h>

enum { LONGEST_TEMPLATE = 1024, MOST_TABLES = 24, MOST_VALUES = 24 };
/* Each shape of an event is one more branch in compiled code, and has traces of its own. */
enum { MOST_SHAPES = 1024, MOST_SHAPES_AN_EVENT = 48 };
/* Compiling a decoder costs as much as some hundred general decodings. */
enum { SIGHTINGS = 32 };
/* After so many payloads in a row without a shape, only one in so many is looked at. */
enum { MOST_MISSES = 256, SAMPLING = 16 };

typedef struct shape {
    struct shape *next; /* in its bucket */
    int32_t number;
    uint32_t event, size, slot_count;
    uint16_t places[MW_LUA_SLOTS]; /* of the slots, in the template */
    unsigned char template[];
} shape;

typedef struct shape_bucket {
    shape *first;
    uint32_t candidate, sightings; /* the hash of a shape that may earn a place */
} shape_bucket;

typedef struct event_shapes {
    const shape *latest;
    uint32_t count, misses;
} event_shapes;

typedef struct cursor {
    const unsigned char *at, *end;
} cursor;

/* False at the end of the bytes. */
MW_INLINE bool take_varint(cursor *in, uint64_t *value) {
    *value = 0;
    for (unsigned shift = 0; in->at != in->end && shift < 64; shift += 7) {
        unsigned byte = *in->at++;
        *value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) return true;
    }
    return false;
}

/* Moves the next value to a slot, and returns its kind; or -1, for anything else. */
MW_INLINE int take_slot(cursor *in, mw_lua_slots *slots, size_t slot) {
    if (in->at == in->end) return -1;
    int tag = *in->at++;
    uint64_t value;
    if (tag >= TAG_SMALL) {
        slots->numbers[slot] = tag - TAG_SMALL;
        return SLOT_NUMBER;
    }
    if (tag == TAG_DOUBLE && in->end - in->at >= (ptrdiff_t)sizeof(double)) {
        double number;
        memcpy(&number, in->at, sizeof number);
        in->at += sizeof number;
        slots->numbers[slot] = isnan(number) ? -NAN : number; /* as lua_pushnumber has it */
        return SLOT_NUMBER;
    }
    if (tag == TAG_INTEGER && take_varint(in, &value)) {
        double size = (double)(int64_t)(value / 2);
        slots->numbers[slot] = value % 2 ? -size : size;
        return SLOT_NUMBER;
    }
    if (tag == TAG_STRING && take_varint(in, &value) && value <= (size_t)(in->end - in->at)) {
        slots->numbers[slot] = (double)(int64_t)value;
        slots->texts[slot] = (const char *)in->at;
        in->at += value;
        return SLOT_STRING;
    }
    slots->numbers[slot] = tag == TAG_TRUE;
    return tag == TAG_FALSE || tag == TAG_TRUE ? SLOT_BOOLEAN : -1;
}

/* ---- Against a known shape ---- */

/* A template is followed by a word of padding. */
MW_INLINE bool take_same(cursor *in, const unsigned char *expected, size_t size) {
    const unsigned char *at = in->at;
    if (size > (size_t)(in->end - at)) return false;
    in->at += size;
    for (uint64_t a, b; size && in->end - at >= (ptrdiff_t)sizeof a;) {
        memcpy(&a, at, sizeof a);
        memcpy(&b, expected, sizeof b);
        if (size <= sizeof a) return (a ^ b) << (sizeof a - size) * 8 == 0;
        if (a != b) return false;
        at += sizeof a, expected += sizeof a, size -= sizeof a;
    }
    for (size_t i = 0; i < size; i++)
        if (at[i] != expected[i]) return false;
    return true;
}

MW_INLINE bool has_shape(cursor in, const shape *shape, mw_lua_slots *slots) {
    size_t done = 0;
    for (size_t i = 0; i < shape->slot_count; i++) {
        size_t place = shape->places[i];
        if (place != done && !take_same(&in, shape->template + done, place - done)) return false;
        int kind = take_slot(&in, slots, i);
        if (kind < 0 || shape->template[place] != TAG_SMALL + i * SLOT_KINDS + (size_t)kind)
            return false;
        done = place + 1;
    }
    return take_same(&in, shape->template + done, shape->size - done) && in.at == in.end;
}

/* ---- Finding the shape ---- */

typedef struct parser {
    cursor in;
    mw_lua_slots *slots;
    size_t size, slot_count, tables;
    uint16_t places[MW_LUA_SLOTS];
    unsigned char template[LONGEST_TEMPLATE];
} parser;

/* Adds the bytes from `start` to the template. */
MW_INLINE bool keep_from(parser *self, const unsigned char *start) {
    size_t size = (size_t)(self->in.at - start);
    if (size > LONGEST_TEMPLATE - self->size) return false;
    memcpy(self->template + self->size, start, size);
    self->size += size;
    return true;
}

MW_INLINE bool keep(parser *self, size_t size) {
    if (size > (size_t)(self->in.end - self->in.at)) return false;
    self->in.at += size;
    return keep_from(self, self->in.at - size);
}

MW_INLINE int next_tag(const parser *self) {
    return self->in.at == self->in.end ? -1 : *self->in.at;
}

static bool parse_value(parser *self) {
    const unsigned char *start = self->in.at;
    uint64_t number;
    switch (next_tag(self)) {
    case TAG_NIL: return keep(self, 1);
    case TAG_TABLE: return ++self->tables <= MOST_TABLES && keep(self, 3);
    case TAG_SEEN:
    case TAG_CONSTANT:
        self->in.at++;
        return take_varint(&self->in, &number) && keep_from(self, start);
    default: break;
    }
    size_t slot = self->slot_count++;
    if (slot == MW_LUA_SLOTS || self->size == LONGEST_TEMPLATE) return false;
    int kind = take_slot(&self->in, self->slots, slot);
    self->places[slot] = (uint16_t)self->size;
    self->template[self->size++] = (unsigned char)(TAG_SMALL + (int)slot * SLOT_KINDS + kind);
    return kind >= 0;
}

/* Only short strings are keys of a shape. Numbers as keys seldom recur. */
static bool parse_body(parser *self) {
    if (!parse_value(self)) return false;
    while (next_tag(self) != TAG_END)
        if (!parse_value(self)) return false;
    if (!keep(self, 1)) return false;
    while (next_tag(self) == TAG_STRING) {
        if (self->in.end - self->in.at < 2 || self->in.at[1] >= 0x80) return false;
        if (!keep(self, 2 + (size_t)self->in.at[1]) || !parse_value(self)) return false;
    }
    return next_tag(self) == TAG_END && keep(self, 1);
}

static bool parse(parser *self) {
    int count = next_tag(self);
    if (count < 0 || count > MOST_VALUES || !keep(self, 1)) return false;
    for (int i = 0; i < count; i++)
        if (!parse_value(self)) return false;
    for (size_t i = 0; i < self->tables; i++)
        if (!parse_body(self)) return false;
    return self->in.at == self->in.end;
}

static shape *admit(shape_cache *cache, shape_bucket *bucket, uint32_t event, const parser *found) {
    if (cache->shapes.count == MOST_SHAPES || cache->events.at[event].count == MOST_SHAPES_AN_EVENT)
        return NULL;
    shape *fresh = calloc(1, sizeof *fresh + found->size + sizeof(uint64_t));
    if (!fresh || !MW_PUSH(cache->shapes, fresh)) {
        free(fresh);
        return NULL;
    }
    *fresh = (shape){bucket->first,         (int32_t)cache->shapes.count, event,
                     (uint32_t)found->size, (uint32_t)found->slot_count,  {0}};
    memcpy(fresh->places, found->places, found->slot_count * sizeof *found->places);
    memcpy(fresh->template, found->template, found->size);
    cache->events.at[event].count++;
    return bucket->first = fresh;
}

MW_OUTLINE static const shape *look_up(shape_cache *cache, uint32_t event, cursor in) {
    parser found;
    found.in = in;
    found.slots = &cache->slots;
    found.size = found.slot_count = found.tables = 0;
    if (!parse(&found)) return NULL;
    if (!cache->buckets) cache->buckets = calloc(SHAPE_BUCKETS, sizeof *cache->buckets);
    if (!cache->buckets) return NULL;
    uint64_t hash = mw_hash_pair(mw_hash_bytes(found.template, found.size), event);
    shape_bucket *bucket = &cache->buckets[hash % SHAPE_BUCKETS];
    for (const shape *known = bucket->first; known; known = known->next)
        if (known->event == event && known->size == found.size &&
            memcmp(known->template, found.template, found.size) == 0)
            return known;
    /* A majority vote, so that the commoner of two shapes in one bucket wins in the end. */
    if (!bucket->sightings) bucket->candidate = (uint32_t)(hash >> 32);
    bucket->sightings += bucket->candidate == hash >> 32 ? 1 : UINT32_MAX;
    if (bucket->sightings < SIGHTINGS) return NULL;
    bucket->sightings = 0;
    return admit(cache, bucket, event, &found);
}

MW_OUTLINE static bool add_events(shape_cache *cache, uint32_t event) {
    while (cache->events.count <= event)
        if (!MW_PUSH(cache->events, (event_shapes){0})) return false;
    return true;
}

int32_t shapes_match(shape_cache *cache, uint32_t event, const unsigned char *bytes, size_t size) {
    if (MW_UNLIKELY(event >= cache->events.count) && !add_events(cache, event)) return 0;
    event_shapes *known = &cache->events.at[event];
    cursor in = {bytes, bytes + size};
    const shape *found = known->latest;
    if (MW_UNLIKELY(!found || !has_shape(in, found, &cache->slots))) {
        if (++known->misses > MOST_MISSES && known->misses % SAMPLING) return 0;
        found = look_up(cache, event, in);
        if (!found) return 0;
        known->latest = found;
    }
    known->misses = 0;
    return found->number;
}

const unsigned char *shapes_template(const shape_cache *cache, size_t number, size_t *size) {
    if (number - 1 >= cache->shapes.count) return NULL;
    *size = cache->shapes.at[number - 1]->size;
    return cache->shapes.at[number - 1]->template;
}

void shapes_release(shape_cache *cache) {
    for (size_t i = 0; i < cache->shapes.count; i++) free(cache->shapes.at[i]);
    free(cache->shapes.at);
    free(cache->events.at);
    free(cache->buckets);
    *cache = (shape_cache){0};
}
