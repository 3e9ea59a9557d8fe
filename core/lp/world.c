#include "world.h"

#include "core/support/hash.h"
#include "core/support/keys.h"
#include "queues/block_pool.h"

#include <stdlib.h>

enum { MAX_INLINE_STATE = 96, CACHED_BYTES = 1 << 14 };

mw_status mw_world_add_event(mw_world *world, const char *name) {
    if (!name || world->names.count == MW_MAX_EVENT_NAMES) return MW_INVALID;
    mw_event_name entry = {mw_hash_bytes(name, strlen(name)), 0};
    return MW_PUSH(world->names, entry) ? MW_OK : MW_NO_MEMORY;
}

mw_status mw_world_set_handlers(mw_world *world, mw_lp_group *group, const uint32_t *events,
                                size_t count) {
    for (size_t i = 0; i < count; i++)
        if (events[i] >= world->names.count) return MW_INVALID;
    bool *handles = calloc(world->names.count + 1, sizeof *handles);
    if (!handles) return MW_NO_MEMORY;
    for (size_t i = 0; i < count; i++) handles[events[i]] = true;
    for (size_t i = 0; i < world->names.count; i++) {
        world->names.at[i].groups += handles[i];
        world->names.at[i].groups -= i < group->handles_count && group->handles[i];
    }
    free(group->handles);
    group->handles = handles;
    group->handles_count = world->names.count;
    return MW_OK;
}

mw_status mw_world_add_group(mw_world *world, const mw_group *group) {
    if (world->lps || world->owners || group->count > MW_MAX_LPS - world->lp_count ||
        group->state_size > MW_MAX_PAYLOAD || (group->own_state && group->state_size))
        return MW_INVALID;
    if (!MW_RESERVE(world->groups, world->groups.count + 1)) return MW_NO_MEMORY;
    mw_lp_group entry = {.first = world->lp_count + 1,
                         .count = group->count,
                         .state_size = group->state_size,
                         .own_state = group->own_state};
    mw_status status = mw_world_set_handlers(world, &entry, group->events, group->event_count);
    if (status != MW_OK) return status;
    world->groups.at[world->groups.count++] = entry;
    world->lp_count += group->count;
    return MW_OK;
}

mw_status mw_world_assign(mw_world *world, const uint32_t *owners, uint32_t threads, uint32_t rank,
                          uint32_t ranks) {
    uint32_t workers = threads * ranks, count = world->lp_count;
    if (world->lps) return MW_INVALID;
    for (uint32_t i = 0; owners && i < count; i++)
        if (owners[i] >= workers) return MW_INVALID;
    if (workers == 1) return MW_OK;
    if (!world->slots && ranks > 1) world->slots = calloc((size_t)count + 1, sizeof *owners);
    if (!world->slots && ranks > 1) return MW_NO_MEMORY;
    if (!world->owners) world->owners = calloc((size_t)count + 1, sizeof *owners);
    if (!world->owners) return MW_NO_MEMORY;
    uint32_t slot = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t owner = owners ? owners[i] : (uint32_t)((uint64_t)i * workers / count);
        bool ours = owner / threads == rank;
        world->owners[i] = ours ? owner % threads : threads + owner / threads;
        if (world->slots) world->slots[i] = slot;
        slot += ours;
    }
    if (world->slots) world->slots[count] = slot;
    return MW_OK;
}

static size_t states_size(const mw_lp_group *group) {
    return group->slot_count * mw_state_stride(group->state_size);
}

static bool saves_rarely(const mw_lp_group *group, const mw_config *config) {
    if (group->own_state || group->state_size > MW_MAX_COPIED_STATE) return true;
    return config->checkpoint_period > 1 && group->state_size;
}

mw_status mw_world_build(mw_world *world, const mw_config *config, bool with_history) {
    size_t inline_size = 0;
    world->all_inline = true;
    world->slot_count = mw_world_slot(world, world->lp_count + 1);
    for (size_t i = 0; i < world->groups.count; i++) {
        mw_lp_group *group = &world->groups.at[i];
        group->first_slot = mw_world_slot(world, group->first);
        group->slot_count = mw_world_slot(world, group->first + group->count) - group->first_slot;
        group->saves_rarely = saves_rarely(group, config);
        world->own_states |= group->own_state;
        if (group->state_size > MAX_INLINE_STATE) {
            world->all_inline = false;
            group->states = mw_pages_map(states_size(group));
            if (!group->states) return MW_NO_MEMORY;
        } else if (group->state_size > inline_size) {
            inline_size = group->state_size;
        }
    }
    if (world->own_states && inline_size < sizeof(void *)) inline_size = sizeof(void *);
    world->state_offset = mw_lp_size(with_history);
    /* Threads must not share a cache line. */
    size_t unit = with_history || config->threads > 1 ? MW_CACHE_LINE : 16;
    world->stride = (world->state_offset + inline_size + unit - 1) / unit * unit;
    world->cold = world->slot_count * world->stride > CACHED_BYTES;
    world->lps = mw_pages_map(world->slot_count * world->stride);
    return world->lps ? MW_OK : MW_NO_MEMORY;
}

mw_lp *mw_world_seed(const mw_world *world, uint32_t id, uint64_t seed) {
    const mw_lp_group *group = mw_world_group_of(world, id);
    mw_lp *lp = mw_world_lp(world, id);
    lp->group = (uint32_t)(group - world->groups.at);
    lp->index = id - group->first + 1;
    mw_random_seed(&lp->core.random, seed, id);
    lp->tip.key.time = mw_key_before_all().time;
    return lp;
}

void mw_world_release(mw_world *world) {
    for (size_t i = 0; i < world->groups.count; i++) {
        free(world->groups.at[i].handles);
        mw_pages_unmap(world->groups.at[i].states, states_size(&world->groups.at[i]));
    }
    for (uint32_t slot = 0; world->lps && slot < world->slot_count; slot++)
        mw_lp_release_extras((mw_lp *)(world->lps + slot * world->stride));
    mw_pages_unmap(world->lps, world->slot_count * world->stride);
    free(world->owners);
    free(world->slots);
    free(world->communities);
    free(world->names.at);
    free(world->groups.at);
}

void mw_lp_release_extras(mw_lp *lp) {
    if (!lp->extras) return;
    free(lp->extras->timers.slots);
    free(lp->extras->levels.at);
    free(lp->extras->streams.at);
    free(lp->extras);
    lp->extras = NULL;
}

mw_lp_extras *mw_lp_need_extras(mw_lp *lp) {
    if (!lp->extras) lp->extras = calloc(1, sizeof *lp->extras);
    return lp->extras;
}
