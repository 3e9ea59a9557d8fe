#include "timers.h"

#include <stdlib.h>

static uint32_t sequence_of(uint64_t handle) {
    return (uint32_t)(handle - 1);
}

static uint32_t after(const mw_timers *timers, uint32_t slot) {
    return (slot + 1) & (timers->capacity - 1);
}

static void place(mw_timers *timers, const mw_timer *timer) {
    uint32_t slot = mw_timers_home(timers, sequence_of(timer->handle));
    while (timers->slots[slot].handle) slot = after(timers, slot);
    timers->slots[slot] = *timer;
    timers->count++;
}

bool mw_timers_reserve(mw_timers *timers, uint32_t count) {
    if (count <= timers->capacity / 2) return true;
    mw_timers larger = {.capacity = 4};
    while (larger.capacity && larger.capacity / 2 < count) larger.capacity *= 2;
    larger.slots = larger.capacity ? calloc(larger.capacity, sizeof *larger.slots) : NULL;
    if (!larger.slots) return false;
    for (uint32_t i = 0; i < timers->capacity; i++)
        if (timers->slots[i].handle) place(&larger, &timers->slots[i]);
    free(timers->slots);
    *timers = larger;
    return true;
}

bool mw_timers_add(mw_timers *timers, const mw_timer *timer) {
    if (timers->count >= timers->capacity / 2 && !mw_timers_reserve(timers, timers->count + 1))
        return false;
    place(timers, timer);
    return true;
}

/* Closes the gap, so that no search stops short. */
static void vacate(mw_timers *timers, uint32_t hole, mw_timer *removed) {
    mw_timer *slots = timers->slots;
    uint32_t mask = timers->capacity - 1;
    *removed = slots[hole];
    for (uint32_t slot = after(timers, hole); slots[slot].handle; slot = after(timers, slot)) {
        uint32_t displaced =
            (slot - mw_timers_home(timers, sequence_of(slots[slot].handle))) & mask;
        if (displaced < ((slot - hole) & mask)) continue;
        slots[hole] = slots[slot];
        hole = slot;
    }
    slots[hole].handle = 0;
    timers->count--;
}

bool mw_timers_remove(mw_timers *timers, uint64_t handle, mw_timer *removed) {
    if (!timers->count) return false;
    uint32_t slot = mw_timers_home(timers, sequence_of(handle));
    for (; timers->slots[slot].handle; slot = after(timers, slot)) {
        if (timers->slots[slot].handle != handle) continue;
        vacate(timers, slot, removed);
        return true;
    }
    return false;
}

bool mw_timers_fire(mw_timers *timers, const mw_key *key, mw_timer *removed) {
    if (!timers->count) return false;
    uint32_t slot = mw_timers_home(timers, key->sequence);
    for (; timers->slots[slot].handle; slot = after(timers, slot)) {
        const mw_timer *timer = &timers->slots[slot];
        if (sequence_of(timer->handle) != key->sequence || timer->time != key->time ||
            timer->origin != key->origin)
            continue;
        vacate(timers, slot, removed);
        return true;
    }
    return false;
}
