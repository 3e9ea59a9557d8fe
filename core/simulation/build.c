#include "build.h"

#include "core/worker/memory_limit.h"
#include "core/worker/pending.h"

mw_status mw_sim_add_event(mw_sim *sim, const char *name) {
    return sim->launched ? MW_INVALID : mw_world_add_event(&sim->common.world, name);
}

mw_status mw_sim_add_group(mw_sim *sim, const mw_group *group) {
    return sim->launched || sim->common.world.communities
               ? MW_INVALID
               : mw_world_add_group(&sim->common.world, group);
}

mw_status mw_sim_set_owners(mw_sim *sim, const uint32_t *owners) {
    if (sim->launched) return MW_INVALID;
    const mw_network *network = sim->common.config.network;
    return mw_world_assign(&sim->common.world, owners, sim->common.config.threads,
                           network ? network->rank : 0, network ? network->ranks : 1);
}

mw_status mw_sim_set_communities(mw_sim *sim, const uint32_t *communities) {
    size_t size = sim->common.world.lp_count * sizeof *communities;
    if (sim->common.world.lps || sim->common.world.communities || !sim->scheduler->has_bags)
        return MW_INVALID;
    sim->common.world.communities = malloc(size + 1);
    if (!sim->common.world.communities) return MW_NO_MEMORY;
    memcpy(sim->common.world.communities, communities, size);
    return MW_OK;
}

mw_status mw_sim_build(mw_sim *sim) {
    mw_common *common = &sim->common;
    const mw_engine *engine = common->engine;
    if (!mw_memory_admits_lps(common)) return MW_NO_MEMORY;
    mw_status status = common->world.owners ? MW_OK : mw_sim_set_owners(sim, NULL);
    if (status == MW_OK)
        status = mw_world_build(&common->world, &common->config, engine->optimistic);
    if (status != MW_OK) return status;
    for (uint32_t i = 0; i < common->config.threads; i++) {
        char error[128];
        mw_queue *queue = mw_create_queue(common, error, sizeof error);
        if (!queue) return MW_NO_MEMORY;
        mw_pending_use(common->workers[i], queue);
    }
    return !engine->build || engine->build(common) ? MW_OK : MW_NO_MEMORY;
}

static bool has_lp(const mw_sim *sim, int32_t id) {
    return sim->common.world.lps && id > 0 && (uint32_t)id <= sim->common.world.lp_count &&
           mw_world_owner(&sim->common.world, (uint32_t)id) < sim->common.config.threads;
}

void *mw_sim_state(mw_sim *sim, int32_t id) {
    if (!has_lp(sim, id)) return NULL;
    mw_lp *lp = mw_world_lp(&sim->common.world, (uint32_t)id);
    return lp->index ? mw_world_state(&sim->common.world, lp) : NULL;
}

int32_t mw_sim_owner(const mw_sim *sim, int32_t id) {
    return has_lp(sim, id) ? (int32_t)mw_world_owner(&sim->common.world, (uint32_t)id) : -1;
}
