/* A payload is first matched against the latest shape of its event. Only if that fails is it
 * parsed into a template, and looked up by that. */
#include "shapes.h"

#include "core/support/hash.h"
#include "core/support/payload.h"
#include "format.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>

enum {
    LONGEST_NUMBER = 11,
    LONGEST_PAYLOAD = 2048,
    LONGEST_TEMPLATE = 1024,
    MOST_TABLES = 24,
    MOST_VALUES = 24
};
/* Each shape of an event is one more branch in compiled code, and has traces of its own. */
enum { SHAPE_BUCKETS = 2048, MOST_SHAPES = 1024, MOST_SHAPES_AN_EVENT = 48 };
/* Compiling a decoder costs as much as some hundred general decodings. */
enum { SIGHTINGS = 32 };
/* After so many payloads in a row without a shape, only one in so many is looked at. */
enum { MOST_MISSES = 256, SAMPLING = 16 };

/* The bytes of a template that come before a slot, or before its end. */
typedef struct step {
    uint64_t start[2], mask[2]; /* the first of them */
    uint16_t place, size;
    int kind; /* of the slot; SLOT_KINDS at the end */
} step;

typedef struct shape {
    struct shape *next; /* in its bucket */
    int32_t number;
    uint32_t event, size;
    const unsigned char *template; /* after the steps */
    step steps[];
} shape;

typedef struct shape_bucket {
    shape *first;
    admission admission;
} shape_bucket;

typedef struct event_shapes {
    const shape *latest;
    uint32_t count, misses;
} event_shapes;

/* A payload is read from a copy with so much padding that no shape can run past it, and so numbers
 * and a template's bytes are read without a look at the end. */
enum { COPY_BYTES = LONGEST_PAYLOAD + LONGEST_TEMPLATE + (MW_LUA_SLOTS + 2) * LONGEST_NUMBER };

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

/* False, with nothing taken, if the next value is not a number. */
MW_INLINE bool take_padded_number(const unsigned char **at, double *number) {
    int tag = **at;
    if (tag >= TAG_SMALL) {
        ++*at;
        *number = tag - TAG_SMALL;
        return true;
    }
    if (tag == TAG_DOUBLE) {
        double found;
        memcpy(&found, *at + 1, sizeof found);
        *at += 1 + sizeof found;
        *number = isnan(found) ? -NAN : found; /* as lua_pushnumber has it */
        return true;
    }
    cursor rest = {*at + 1, *at + LONGEST_NUMBER};
    uint64_t zigzag;
    if (tag != TAG_INTEGER || !take_varint(&rest, &zigzag)) return false;
    *at = rest.at;
    double size = (double)(int64_t)(zigzag / 2);
    *number = zigzag % 2 ? -size : size;
    return true;
}

/* Moves the next value to a slot, and returns its kind; or -1, for anything else. A word fills its
 * slot as a string too. */
MW_INLINE int take_slot(cursor *in, shape_cache *cache, size_t slot) {
    mw_lua_slots *slots = &cache->slots;
    if (in->at == in->end) return -1;
    if (take_padded_number(&in->at, &slots->numbers[slot]))
        return in->at <= in->end ? SLOT_NUMBER : -1;
    int tag = *in->at++;
    uint64_t length;
    if (tag == TAG_STRING && take_varint(in, &length) && length <= (size_t)(in->end - in->at)) {
        slots->numbers[slot] = (double)(int64_t)length;
        slots->texts[slot] = (const char *)in->at;
        slots->words[slot] = (int32_t)word_number(&cache->words, in->at, length);
        in->at += length;
        return slots->words[slot] ? SLOT_WORD : SLOT_STRING;
    }
    slots->numbers[slot] = tag == TAG_TRUE;
    return tag == TAG_FALSE || tag == TAG_TRUE ? SLOT_BOOLEAN : -1;
}

/* ---- Against a known shape ---- */

MW_INLINE bool is_same(const unsigned char *at, const step *step, const unsigned char *template) {
    uint64_t words[2];
    memcpy(words, at, sizeof words);
    if (((words[0] ^ step->start[0]) & step->mask[0]) |
        ((words[1] ^ step->start[1]) & step->mask[1]))
        return false;
    return MW_LIKELY(step->size <= sizeof words) ||
           memcmp(at, template + step->place, step->size) == 0;
}

MW_INLINE bool has_shape(const unsigned char *at, const unsigned char *end, const shape *shape,
                         shape_cache *cache) {
    cursor in = {at, NULL};
    size_t slot = 0;
    for (const step *step = shape->steps;; step++, slot++) {
        if (step->size && !is_same(in.at, step, shape->template)) return false;
        in.at += step->size;
        if (step->kind == SLOT_NUMBER) {
            if (!take_padded_number(&in.at, &cache->slots.numbers[slot])) return false;
            continue;
        }
        if (step->kind == SLOT_KINDS || in.at > end)
            return step->kind == SLOT_KINDS && in.at == end;
        in.end = end;
        int kind = take_slot(&in, cache, slot);
        if (kind != step->kind && (kind != SLOT_WORD || step->kind != SLOT_STRING)) return false;
    }
}

/* ---- Finding the shape ---- */

typedef struct parser {
    cursor in;
    shape_cache *cache;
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
    int kind = take_slot(&self->in, self->cache, slot);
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

static step step_before(const parser *found, size_t slot) {
    bool is_end = slot == found->slot_count;
    size_t place = slot ? found->places[slot - 1] + 1U : 0;
    size_t end = is_end ? found->size : found->places[slot];
    step made = {.place = (uint16_t)place,
                 .size = (uint16_t)(end - place),
                 .kind = is_end ? SLOT_KINDS : (found->template[end] - TAG_SMALL) % SLOT_KINDS};
    size_t first = made.size < sizeof made.start ? made.size : sizeof made.start;
    memcpy(made.start, found->template + place, first);
    memset(made.mask, UINT8_MAX, first);
    return made;
}

static shape *admit(shape_cache *cache, shape_bucket *bucket, uint32_t event, const parser *found) {
    if (cache->shapes.count == MOST_SHAPES || cache->events.at[event].count == MOST_SHAPES_AN_EVENT)
        return NULL;
    size_t steps = found->slot_count + 1;
    shape *fresh = calloc(1, sizeof *fresh + steps * sizeof(step) + found->size);
    if (!fresh || !MW_PUSH(cache->shapes, fresh)) {
        free(fresh);
        return NULL;
    }
    *fresh = (shape){bucket->first, (int32_t)cache->shapes.count, event, (uint32_t)found->size,
                     memcpy(fresh->steps + steps, found->template, found->size)};
    for (size_t i = 0; i < steps; i++) fresh->steps[i] = step_before(found, i);
    cache->events.at[event].count++;
    return bucket->first = fresh;
}

MW_OUTLINE static const shape *look_up(shape_cache *cache, uint32_t event, cursor in) {
    parser found;
    found.in = in;
    found.cache = cache;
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
    if (!admission_vote(&bucket->admission, hash, SIGHTINGS)) return NULL;
    return admit(cache, bucket, event, &found);
}

MW_OUTLINE static bool add_events(shape_cache *cache, uint32_t event) {
    if (!cache->copy) cache->copy = calloc(1, COPY_BYTES);
    if (!cache->copy) return false;
    while (cache->events.count <= event)
        if (!MW_PUSH(cache->events, (event_shapes){0})) return false;
    return true;
}

int32_t shapes_match(shape_cache *cache, uint32_t event, const unsigned char *bytes, size_t size) {
    if (MW_UNLIKELY(event >= cache->events.count) && !add_events(cache, event)) return 0;
    event_shapes *known = &cache->events.at[event];
    if (size > LONGEST_PAYLOAD) return 0;
    if (size <= sizeof(((mw_event *)NULL)->payload))
        mw_copy_short(cache->copy, bytes, size);
    else
        memcpy(cache->copy, bytes, size);
    cursor in = {cache->copy, cache->copy + size};
    const shape *found = known->latest;
    if (MW_UNLIKELY(!found || !has_shape(in.at, in.end, found, cache))) {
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

const unsigned char *shapes_word(const shape_cache *cache, size_t number, size_t *length) {
    if (!cache->words || number - 1 >= WORD_BUCKETS || !cache->words[number - 1].length)
        return NULL;
    *length = cache->words[number - 1].length - 1;
    return cache->words[number - 1].text;
}

void shapes_release(shape_cache *cache) {
    for (size_t i = 0; i < cache->shapes.count; i++) free(cache->shapes.at[i]);
    free(cache->shapes.at);
    free(cache->events.at);
    free(cache->buckets);
    free(cache->words);
    free(cache->copy);
    *cache = (shape_cache){0};
}
