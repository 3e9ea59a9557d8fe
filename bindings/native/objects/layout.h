/* LuaJIT's values as they lie in memory, on x86-64.
 *
 * A call through Lua's C API ends a trace, and a call through the FFI does not, but may not use
 * that API. So the functions that handlers call most read tables in place. They allocate no Lua
 * object, and change none that the model can see. Each has a twin that uses only the API, and
 * serves wherever `layout_is_known` finds another layout. */
#ifndef MW_BINDINGS_OBJECTS_LAYOUT_H
#define MW_BINDINGS_OBJECTS_LAYOUT_H

#include <lua.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A double, or a NaN with a type in its upper 17 bits and an address in the rest. */
typedef uint64_t raw_value;

enum { RAW_NIL, RAW_FALSE, RAW_TRUE, RAW_STRING = 4, RAW_TABLE = 11, RAW_NUMBER = 13 };
enum { RAW_ADDRESS_BITS = 47, RAW_BLACK = 4 };

typedef struct raw_node {
    raw_value value, key; /* the key means nothing if the value is nil */
    struct raw_node *next;
} raw_node;

typedef struct raw_table {
    void *next_object;
    uint8_t marked;   /* the collector's colour */
    raw_value *array; /* from the key 0 */
    void *gray_list;
    const struct raw_table *metatable;
    const raw_node *nodes;
    uint32_t array_size, last_node;
} raw_table;

/* The text is followed by a zero, and may be read for eight bytes however short it is. */
typedef struct raw_string {
    void *next_object;
    uint32_t flags, id, hash, length;
    unsigned char text[];
} raw_string;

/* Whether the LuaJIT that runs `L` lays its values out as above. */
bool layout_is_known(lua_State *L);

/* RAW_NUMBER for any number. */
static inline unsigned raw_type(raw_value value) {
    uint64_t type = ~value >> RAW_ADDRESS_BITS;
    return type < RAW_NUMBER ? (unsigned)type : RAW_NUMBER;
}

static inline bool raw_is_number(raw_value value) {
    return value < ~(uint64_t)(RAW_NUMBER - 1) << RAW_ADDRESS_BITS;
}

static inline bool raw_is_nil(raw_value value) {
    return value == UINT64_MAX;
}

static inline void *raw_object(raw_value value) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return (void *)(uintptr_t)(value & ((UINT64_C(1) << RAW_ADDRESS_BITS) - 1));
}

static inline bool raw_is(raw_value value, unsigned type) {
    return ~value >> RAW_ADDRESS_BITS == type;
}

/* The first eight bytes, padded with zeros, as a number that orders as they do. */
static inline uint64_t raw_prefix(const raw_string *string) {
    uint64_t word;
    memcpy(&word, string->text, sizeof word);
    if (string->length < sizeof word) word &= (UINT64_C(1) << string->length * 8) - 1;
    return __builtin_bswap64(word);
}

static inline raw_value raw_of_table(const void *table) {
    return ~(uint64_t)RAW_TABLE << RAW_ADDRESS_BITS | (uintptr_t)table;
}

static inline double raw_number(raw_value value) {
    double number;
    memcpy(&number, &value, sizeof number);
    return number;
}

static inline raw_value raw_of_number(double number) {
    raw_value value;
    memcpy(&value, &number, sizeof value);
    return value;
}

#endif
