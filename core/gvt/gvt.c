#include "gvt.h"

#include "core/support/keys.h"

static void raise_barrier(mw_barrier *barrier) {
    atomic_store(&barrier->arrived, 0);
    atomic_store(&barrier->drained, false);
}

void mw_gvt_reset(mw_gvt *gvt) {
    atomic_store(&gvt->missing, gvt->workers);
    raise_barrier(&gvt->last);
    gvt->final = gvt->interrupted = false;
}

bool mw_gvt_open(mw_gvt *gvt, uint64_t round_state) {
    uint_fast64_t expected = round_state;
    return atomic_compare_exchange_strong(&gvt->round_state, &expected, round_state + 1);
}

bool mw_gvt_arrive(const mw_gvt *gvt, mw_barrier *barrier) {
    if (atomic_fetch_add(&barrier->arrived, 1) + 1 != gvt->workers || gvt->shared) return false;
    atomic_store(&barrier->drained, true);
    return true;
}

bool mw_gvt_submit(mw_gvt *gvt, uint32_t worker, const mw_gvt_report *report) {
    gvt->reports[worker] = *report;
    if (atomic_fetch_sub(&gvt->missing, 1) != 1 || gvt->shared) return false;
    mw_gvt_report least = mw_gvt_gather(gvt);
    mw_gvt_close(gvt, &least);
    return true;
}

mw_gvt_report mw_gvt_gather(const mw_gvt *gvt) {
    mw_gvt_report least = gvt->reports[0];
    for (uint32_t i = 1; i < gvt->workers; i++) {
        mw_key_lower_two(&least.active, &least.second_time, &gvt->reports[i].active);
        mw_key_lower(&least.limit, &gvt->reports[i].limit);
        least.interrupted |= gvt->reports[i].interrupted;
        least.goes_on |= gvt->reports[i].goes_on;
        least.pausing |= gvt->reports[i].pausing;
        mw_key_raise(&least.frontier, &gvt->reports[i].frontier);
    }
    return least;
}

void mw_gvt_close(mw_gvt *gvt, const mw_gvt_report *least) {
    /* With nothing active before it, nothing can roll back the event that set the limit. */
    bool reached = !mw_key_less(&least->active, &least->limit);
    gvt->value = reached ? least->limit : least->active;
    gvt->limit = least->limit;
    gvt->frontier = least->frontier;
    gvt->pausing = least->pausing;
    gvt->second_time = least->second_time;
    gvt->interrupted = least->interrupted && !reached;
    gvt->goes_on = least->goes_on;
    gvt->final = (reached || least->interrupted) && !least->goes_on;
    if (atomic_load(&gvt->halt.drained)) raise_barrier(&gvt->halt);
    atomic_store(&gvt->missing, gvt->workers);
    atomic_fetch_add(&gvt->round_state, 1);
}
