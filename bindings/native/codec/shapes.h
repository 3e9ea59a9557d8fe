/* The shapes of payloads. A shape is all of a payload but its numbers, strings and booleans: the
 * tables, their keys and their metatables. Lua compiles a decoder for each shape that recurs, which
 * builds the values from the slots that are filled here.
 *
 * A shape's template is a payload of that shape, which has in each slot's place the small number
 * `slot * SLOT_KINDS + kind`. */
#ifndef MW_BINDINGS_CODEC_SHAPES_H
#define MW_BINDINGS_CODEC_SHAPES_H

#include "core/support/vector.h"

#include <stdint.h>

/* ffi: begin */
enum { MW_LUA_SLOTS = 60 };

typedef struct mw_lua_slots {
    double numbers[MW_LUA_SLOTS]; /* a number, a boolean as 0 or 1, or a string's length */
    int32_t words[MW_LUA_SLOTS];  /* the number of a string that words.h knows */
    const char *texts[MW_LUA_SLOTS];
} mw_lua_slots;
/* ffi: end */

enum { SLOT_NUMBER, SLOT_STRING, SLOT_BOOLEAN, SLOT_WORD, SLOT_KINDS };

/* Zeroed is new. */
typedef struct shape_cache {
    mw_lua_slots slots;
    MW_VECTOR(struct shape *) shapes;      /* by number, from 1 */
    MW_VECTOR(struct event_shapes) events; /* by event */
    struct shape_bucket *buckets;
    struct word *words;
    unsigned char *copy; /* of the latest payload */
} shape_cache;

/* Fills the slots, and returns the number of the payload's shape; or 0 if it has none, because it
 * is large, rare, odd or malformed, or because its event has too many. */
int32_t shapes_match(shape_cache *cache, uint32_t event, const unsigned char *bytes, size_t size);
/* NULL if there is no such shape. */
const unsigned char *shapes_template(const shape_cache *cache, size_t number, size_t *size);
/* NULL if there is no such word. */
const unsigned char *shapes_word(const shape_cache *cache, size_t number, size_t *length);
void shapes_release(shape_cache *cache);

#endif
