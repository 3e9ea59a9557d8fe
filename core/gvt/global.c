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
    mw_vote vote = {.in_flight = gateway->balance[0] + gateway->balance[1]};
    return error ? error : mw_wave_start(&global->wave, gateway->network, &vote);
}

static const char *find_minimum(mw_global *global) {
    const mw_gateway *gateway = global->gateway;
    mw_gvt_report least = mw_gvt_gather(global->gvt);
    mw_vote vote = {0, least.active, least.limit, least.interrupted};
    if (!global->sync) {
        vote.in_flight = gateway->balance[!gateway->colour];
        global->stale = mw_key_less(&gateway->outbox.least, &vote.active);
        mw_key_lower(&vote.active, &gateway->outbox.least);
    }
    global->draining = NULL;
    return mw_wave_start(&global->wave, gateway->network, &vote);
}

/* Joins the round that a worker has opened, or opens the one that another rank has. */
static const char *attend_round(mw_global *global, bool *news) {
    mw_gvt *gvt = global->gvt;
    mw_gateway *gateway = global->gateway;
    uint64_t turn = atomic_load(&gvt->turn);
    if (turn % 2 == 0) {
        gateway->outbox.least = mw_key_after_all();
        if (!global->stale && !mw_wave_invited(&global->wave)) return NULL;
        mw_gvt_open(gvt, turn);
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
    const mw_vote *sum = &global->wave.sum;
    if (sum->in_flight) return;
    *news = true;
    if (global->draining) {
        atomic_store(&global->draining->drained, true);
        return;
    }
    global->gateway->outbox.least = mw_key_after_all();
    mw_gvt_close(global->gvt, &(mw_gvt_report){sum->active, sum->limit, sum->interrupted});
    global->has_rounds = !global->gvt->final;
    global->stale &= global->has_rounds;
    global->cut = false;
}

static const char *start_wave(mw_global *global, bool *news) {
    if (global->has_rounds) return attend_round(global, news);
    mw_barrier *settle = &global->gvt->settle;
    return is_full(global, settle) ? count_packets(global, settle) : NULL;
}

const char *mw_global_advance(mw_global *global, bool *news) {
    mw_wave *wave = &global->wave;
    const char *error = mw_gateway_send(global->gateway);
    while (!error) {
        if (!wave->under_way) error = start_wave(global, news);
        if (error || !wave->under_way) break;
        error = mw_wave_advance(wave, global->gateway->network);
        if (error || wave->under_way) break;
        take_outcome(global, news);
    }
    return error;
}
