/* The model's shape: event names, groups, and the array of LPs. The shape is fixed once the world
 * is built, and from then on every thread reads it freely. */
#ifndef MW_CORE_LP_WORLD_H
#define MW_CORE_LP_WORLD_H

#include "lp.h"

typedef struct mw_event_name {
    uint64_t hash;
    size_t groups; /* that handle it */
} mw_event_name;

typedef struct mw_lp_group {
    uint32_t first, count;
    size_t state_size;
    bool own_state;
    bool saves_rarely; /* else Time Warp copies the state at every event, and needs no replay */
    uint32_t first_slot, slot_count; /* of its LPs on this rank */
    char *states;                    /* NULL if the state lies inside the LP */
    bool *handles;
    size_t handles_count;
} mw_lp_group;

typedef struct mw_world {
    char *lps;
    size_t stride, state_offset;
    bool cold;       /* the LPs do not fit the cache, so prefetching pays */
    bool own_states; /* some group's state is the model's own, and its place holds the address */
    bool all_inline; /* no group has `states` */
    uint32_t lp_count;
    uint32_t slot_count; /* the LPs on this rank, which `lps` holds in order of id */
    /* By id - 1, an LP's receiver as mailboxes number them; NULL with one worker in all. */
    uint32_t *owners;
    uint32_t *slots; /* by id - 1, the LPs before it that are on this rank; NULL with one rank */
    uint32_t *communities; /* by id - 1, if they were given */
    MW_VECTOR(mw_event_name) names;
    MW_VECTOR(mw_lp_group) groups;
} mw_world;

mw_status mw_world_add_event(mw_world *world, const char *name);
mw_status mw_world_add_group(mw_world *world, const mw_group *group);
/* Replaces the events that a group handles. */
mw_status mw_world_set_handlers(mw_world *world, mw_lp_group *group, const uint32_t *events,
                                size_t count);
/* `owners` are numbered rank by rank, with `threads` in each; NULL means equal blocks. */
mw_status mw_world_assign(mw_world *world, const uint32_t *owners, uint32_t threads, uint32_t rank,
                          uint32_t ranks);
/* Lays out zeroed LPs. Each is first touched by its own worker, in mw_world_seed. */
mw_status mw_world_build(mw_world *world, const mw_config *config, bool with_history);
mw_lp *mw_world_seed(const mw_world *world, uint32_t id, uint64_t seed);
void mw_world_release(mw_world *world);

/* NULL if memory ran out. */
mw_lp_extras *mw_lp_need_extras(mw_lp *lp);
void mw_lp_release_extras(mw_lp *lp);

static inline uint32_t mw_world_slot(const mw_world *world, uint32_t id) {
    return MW_UNLIKELY(world->slots) ? world->slots[id - 1] : id - 1;
}

/* The LP must be on this rank. */
static inline mw_lp *mw_world_lp(const mw_world *world, uint32_t id) {
    return (mw_lp *)(world->lps + mw_world_slot(world, id) * world->stride);
}

static inline uint32_t mw_world_owner(const mw_world *world, uint32_t id) {
    return world->owners ? world->owners[id - 1] : 0;
}

static inline size_t mw_state_stride(size_t size) {
    return (size + 7) & ~(size_t)7;
}

static inline void *mw_world_state(const mw_world *world, mw_lp *lp) {
    const mw_lp_group *group = &world->groups.at[lp->group];
    if (MW_LIKELY(world->all_inline) || !group->states) return (char *)lp + world->state_offset;
    uint32_t slot = mw_world_slot(world, group->first + lp->index - 1);
    return group->states + (slot - group->first_slot) * mw_state_stride(group->state_size);
}

/* The last group that starts at or before `id`, which passes over empty ones. */
static inline const mw_lp_group *mw_world_group_of(const mw_world *world, uint32_t id) {
    const mw_lp_group *group = world->groups.at;
    for (size_t span = world->groups.count; span > 1; span -= span / 2)
        group += group[span / 2].first <= id ? span / 2 : 0;
    return group;
}

static inline bool mw_world_handles(const mw_world *world, uint32_t id, uint32_t event) {
    if (MW_UNLIKELY(event >= world->names.count)) return false;
    if (MW_LIKELY(world->names.at[event].groups == world->groups.count)) return true;
    const mw_lp_group *group = mw_world_group_of(world, id);
    return event < group->handles_count && group->handles[event];
}

#endif
