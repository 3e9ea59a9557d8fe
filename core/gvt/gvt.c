#include "gvt.h"

#include "core/support/keys.h"

void mw_gvt_reset(mw_gvt *gvt) {
    atomic_store(&gvt->missing, gvt->workers);
    gvt->final = gvt->interrupted = false;
}

bool mw_gvt_open(mw_gvt *gvt, uint64_t turn) {
    uint_fast64_t expected = turn;
    return atomic_compare_exchange_strong(&gvt->turn, &expected, turn + 1);
}

bool mw_gvt_submit(mw_gvt *gvt, uint32_t worker, const mw_gvt_report *report) {
    gvt->reports[worker] = *report;
    if (atomic_fetch_sub(&gvt->missing, 1) != 1) return false;
    mw_gvt_report least = *report;
    for (uint32_t i = 0; i < gvt->workers; i++) {
        mw_key_lower(&least.active, &gvt->reports[i].active);
        mw_key_lower(&least.limit, &gvt->reports[i].limit);
        least.interrupted |= gvt->reports[i].interrupted;
    }
    /* With nothing active before it, nothing can roll back the event that set the limit. */
    bool reached = !mw_key_less(&least.active, &least.limit);
    gvt->value = reached ? least.limit : least.active;
    gvt->interrupted = least.interrupted && !reached;
    gvt->final = reached || least.interrupted;
    atomic_store(&gvt->missing, gvt->workers);
    atomic_fetch_add(&gvt->turn, 1);
    return true;
}
