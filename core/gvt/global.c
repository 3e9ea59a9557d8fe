#include "global.h"

#include "core/support/keys.h"

static bool is_full(const mw_global *global, mw_barrier *barrier) {
    return atomic_load(&barrier->arrived) == global->gvt->workers &&
           !atomic_load(&barrier->drained);
}

static const char *count_packets(mw_global *global, mw_barrier *barrier) {
    mw_gateway *gateway = global->gateway;
    const char *error = mw_gateway_send(gateway);
    global->draining = barrier;
    mw_reduction value = {.in_flight = gateway->balance[0] + gateway->balance[1]};
    return error ? error : mw_all_reduce_start(&global->reduce, gateway->network, &value);
}

static const char *find_minimum(mw_global *global) {
    const mw_gateway *gateway = global->gateway;
    mw_gvt_report least = mw_gvt_gather(global->gvt);
    mw_reduction value = {0,
                          least.active,
                          least.limit,
                          least.interrupted,
                          least.second_time,
                          least.pausing,
                          least.frontier};
    if (!global->sync) {
        value.in_flight = gateway->balance[!gateway->colour];
        global->stale = mw_key_less(&gateway->outbox.least, &value.active);
        mw_key_lower_two(&value.active, &value.second_time, &gateway->outbox.least);
    }
    global->draining = NULL;
    return mw_all_reduce_start(&global->reduce, gateway->network, &value);
}

/* Joins the round that a worker has opened, or opens the one that another rank has. */
static const char *attend_round(mw_global *global, bool *news) {
    mw_gvt *gvt = global->gvt;
    mw_gateway *gateway = global->gateway;
    uint64_t round_state = atomic_load(&gvt->round_state);
    if (round_state % 2 == 0) {
        gateway->outbox.least = mw_key_after_all();
        if (!global->stale && !mw_all_reduce_invited(&global->reduce)) return NULL;
        mw_gvt_open(gvt, round_state);
        *news = true;
    }
    if (!global->sync && !global->cut) {
        const char *error = mw_gateway_send(gateway);
        if (error) return error;
        gateway->colour = !gateway->colour;
        global->cut = true;
    }
    if (is_full(global, &gvt->halt)) return count_packets(global, &gvt->halt);
    return atomic_load(&gvt->missing) ? NULL : find_minimum(global);
}

static void take_outcome(mw_global *global, bool *news) {
    const mw_reduction *sum = &global->reduce.sum;
    if (sum->in_flight) return;
    *news = true;
    if (global->draining) {
        atomic_store(&global->draining->drained, true);
        return;
    }
    global->gateway->outbox.least = mw_key_after_all();
    mw_gvt_close(global->gvt,
                 &(mw_gvt_report){sum->active, sum->limit, sum->interrupted, sum->second_time,
                                  sum->pausing, false, sum->frontier});
    global->has_rounds = !global->gvt->final;
    global->stale &= global->has_rounds;
    global->cut = false;
}

static const char *start_reduce(mw_global *global, bool *news) {
    if (global->has_rounds) return attend_round(global, news);
    mw_barrier *last = &global->gvt->last;
    return is_full(global, last) ? count_packets(global, last) : NULL;
}

const char *mw_global_advance(mw_global *global, bool *news) {
    mw_all_reduce *reduce = &global->reduce;
    const char *error = mw_gateway_send(global->gateway);
    while (!error) {
        if (!reduce->under_way) error = start_reduce(global, news);
        if (error || !reduce->under_way) break;
        error = mw_all_reduce_advance(reduce, global->gateway->network);
        if (error || reduce->under_way) break;
        take_outcome(global, news);
    }
    return error;
}
