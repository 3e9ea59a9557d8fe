/* A hash table with linear probing. Names go in batches, so that their cache misses overlap. */
#include "names.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 64, FIRST_SLOTS = 1024 };

typedef struct slot {
    uint32_t hash; /* 0 if the slot is free */
    uint32_t number;
    uint32_t offset;
} slot;

typedef struct name_table {
    slot *slots;
    uint32_t mask;
    uint32_t size;
    char *names;
    uint32_t kept; /* bytes at the front of `names` */
} name_table;

/* FNV-1a. */
static uint32_t hash_of(const char *name) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *name; name++) hash = (hash ^ (unsigned char)*name) * 0x100000001b3U;
    return (uint32_t)(hash ^ hash >> 29) | 1U << 31;
}

static bool grow(name_table *table) {
    uint32_t mask = table->slots ? 2 * table->mask + 1 : FIRST_SLOTS - 1;
    slot *slots = calloc((size_t)mask + 1, sizeof *slots);
    if (!slots) return false;
    for (uint32_t old = 0; table->slots && old <= table->mask; old++) {
        if (!table->slots[old].hash) continue;
        uint32_t at = table->slots[old].hash & mask;
        while (slots[at].hash) at = (at + 1) & mask;
        slots[at] = table->slots[old];
    }
    free(table->slots);
    table->slots = slots;
    table->mask = mask;
    return true;
}

static uint32_t number_of(name_table *table, const char *name, uint32_t hash) {
    uint32_t at = hash & table->mask;
    for (; table->slots[at].hash; at = (at + 1) & table->mask) {
        slot found = table->slots[at];
        if (found.hash == hash && strcmp(table->names + found.offset, name) == 0)
            return found.number;
    }
    size_t size = strlen(name) + 1;
    table->slots[at] = (slot){hash, table->size, table->kept};
    memmove(table->names + table->kept, name, size);
    table->kept += (uint32_t)size;
    return table->size++;
}

int32_t mw_number_names(char *names, size_t count, uint32_t *numbers, size_t stride) {
    name_table table = {.names = names};
    const char *next = names;
    for (size_t done = 0; done < count; done += BATCH) {
        if ((!table.slots || table.size + BATCH > table.mask / 2) && !grow(&table)) {
            free(table.slots);
            return -1;
        }
        size_t size = count - done < BATCH ? count - done : BATCH;
        const char *batch[BATCH];
        uint32_t hashes[BATCH];
        for (size_t i = 0; i < size; i++, next += strlen(next) + 1) {
            batch[i] = next;
            hashes[i] = hash_of(next);
            __builtin_prefetch(&table.slots[hashes[i] & table.mask]);
        }
        for (size_t i = 0; i < size; i++)
            __builtin_prefetch(names + table.slots[hashes[i] & table.mask].offset);
        for (size_t i = 0; i < size; i++)
            numbers[(done + i) * stride] = number_of(&table, batch[i], hashes[i]);
    }
    free(table.slots);
    return (int32_t)table.size;
}
