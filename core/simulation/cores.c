#include "cores.h"

enum { STACK_BYTES = 8 << 20 };

void mw_cores_survey(mw_sim *sim) {
    const mw_common *common = &sim->common;
    cpu_set_t *allowed = &sim->allowed_cores, taken;
    CPU_ZERO(&taken);
    bool is_known = sched_getaffinity(0, sizeof *allowed, allowed) == 0;
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_worker_status *status = &common->workers[i]->status;
        size_t core = (size_t)status->core - 1;
        bool is_free =
            is_known && core < CPU_SETSIZE && CPU_ISSET(core, allowed) && !CPU_ISSET(core, &taken);
        if (is_free)
            CPU_SET(core, &taken);
        else
            status->core = 0;
    }
}

static int create(mw_sim *sim, mw_worker *worker, void *(*work)(void *)) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    if (worker->status.core) {
        cpu_set_t own;
        CPU_ZERO(&own);
        CPU_SET((size_t)worker->status.core - 1, &own);
        pthread_attr_setaffinity_np(&attributes, sizeof own, &own);
    }
    int error = pthread_create(&sim->threads[worker->number], &attributes, work, worker);
    pthread_attr_destroy(&attributes);
    return error;
}

/* A sandbox may refuse to place a thread. */
bool mw_cores_start(mw_sim *sim, mw_worker *worker, void *(*work)(void *)) {
    if (create(sim, worker, work) == 0) return true;
    if (!worker->status.core) return false;
    worker->status.core = 0;
    return create(sim, worker, work) == 0;
}

void mw_cores_release(const mw_sim *sim, const mw_worker *worker) {
    if (worker->status.core) sched_setaffinity(0, sizeof sim->allowed_cores, &sim->allowed_cores);
}

/* A lone worker has little in its cache before it has run events, and leaves the first choice to
 * the system. So does a rank's, which cannot know the cores of the other ranks. */
void mw_cores_note(const mw_sim *sim, mw_worker *worker) {
    const mw_common *common = &sim->common;
    if (common->config.threads > 1 || (common->phase == MW_PHASE_RUN && !common->cluster))
        worker->status.core = sched_getcpu() + 1;
}
