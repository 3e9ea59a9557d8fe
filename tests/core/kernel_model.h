/* A C model that uses every action of the kernel, for tests that compare runs of it. */
#ifndef MW_TESTS_CORE_KERNEL_MODEL_H
#define MW_TESTS_CORE_KERNEL_MODEL_H

#include "core/moonwarp.h"
#include "core/support/hash.h"
#include "tests/check.h"

#include <math.h>

enum { HOP, RING, GROUP_SIZE = 5, LP_COUNT = 3 * GROUP_SIZE, LARGE_STATE = 9000 };

typedef struct model_state {
    uint64_t sum;
    double timer;
} model_state;

/* The groups have small flat state, large flat state, and state that the model keeps in `own`. */
typedef struct model {
    double stop_rate, fail_rate;
    double lookahead; /* is added to the delay of each send */
    model_state own[LP_COUNT + 1];
} model;

typedef struct model_answer {
    mw_status status;
    mw_result result;
    uint64_t hash; /* of the output, the metrics and any error */
} model_answer;

static inline void model_measure(mw_context *lp, const char *name, mw_metric_kind kind, double x) {
    mw_measure(lp, mw_metric(lp, name, kind), x);
}

static inline void model_hop(mw_context *lp, model_state *state, const model *model) {
    mw_random *random = lp->random;
    unsigned char bytes[100];
    memset(bytes, (int)(state->sum & 0xff), sizeof bytes);
    size_t size = state->sum % sizeof bytes;
    double delay = mw_random_integer(random, 0, 4) / 2, x = (double)(state->sum % 1000) / 7;
    switch ((int)mw_random_integer(random, 0, 9)) {
    case 0: state->timer = mw_after(lp, delay * 3, RING, 1, x, 0, 0, 0); break;
    case 1: state->timer = mw_after_bytes(lp, delay * 3, RING, bytes, size); break;
    case 2: state->sum += mw_cancel(lp, state->timer); break;
    case 3: model_measure(lp, "count", MW_COUNT, x); break;
    case 4: model_measure(lp, "sample", MW_OBSERVE, x); break;
    case 5: model_measure(lp, "level", MW_LEVEL, x); break;
    case 6: mw_write(lp, 1, &state->sum, sizeof state->sum); break;
    default: break;
    }
    if (mw_random_unit(random) < model->stop_rate) mw_stop(lp);
    if (mw_random_unit(random) < model->fail_rate) {
        mw_fail(lp, lp->id % 2 ? "odd" : "even");
        return;
    }
    int32_t to = (int32_t)(state->sum % LP_COUNT) + 1;
    delay += model->lookahead;
    if (state->sum % 4)
        mw_send(lp, to, delay, HOP, 2, x, lp->now, 0, 0);
    else
        mw_send_bytes(lp, to, delay, HOP, bytes, size);
}

static inline void model_body(mw_context *lp, void *argument) {
    model *model = argument;
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        model_state *state = lp->group == 2 ? &model->own[lp->id] : lp->state;
        if (step == MW_INIT) {
            for (int i = 0; i < 3; i++) mw_send(lp, lp->id % LP_COUNT + 1, i, HOP, 0, 0, 0, 0, 0);
        } else if (step == MW_SAVE) {
            mw_save(lp, state, sizeof *state);
        } else if (step == MW_RESTORE) {
            memcpy(state, lp->bytes, sizeof *state);
        } else if (step == MW_FINISH) {
            model_measure(lp, "checksum", MW_COUNT, (double)(state->sum % 1000003));
        } else {
            uint64_t payload = lp->count < 0 ? mw_hash_bytes(lp->bytes, lp->size)
                                             : mw_hash_bytes(lp->numbers, (size_t)lp->count * 8);
            state->sum = mw_hash_pair(state->sum + (uint64_t)lp->id, payload);
            if (lp->event == HOP) model_hop(lp, state, model);
        }
    }
}

static inline mw_status model_describe(mw_sim *sim) {
    static const uint32_t events[] = {HOP, RING};
    const mw_group groups[] = {{GROUP_SIZE, sizeof(model_state), false, events, 2},
                               {GROUP_SIZE, LARGE_STATE, false, events, 2},
                               {GROUP_SIZE, 0, true, events, 2}};
    mw_status status = mw_sim_add_event(sim, "hop");
    if (status == MW_OK) status = mw_sim_add_event(sim, "ring");
    for (int i = 0; i < 3 && status == MW_OK; i++) status = mw_sim_add_group(sim, &groups[i]);
    return status;
}

static inline void model_absorb(model_answer *answer, const void *bytes, size_t size) {
    answer->hash = mw_hash_pair(answer->hash, mw_hash_bytes(bytes, size));
}

static inline void model_phase(mw_sim *sim, mw_phase phase, double until, model *model,
                               model_answer *answer) {
    if (answer->status == MW_OK)
        answer->status = mw_sim_launch(sim, phase, until, model_body, model);
    for (bool ended = false; !ended;) {
        ended = mw_sim_wait(sim, 0.002);
        for (mw_output output; mw_sim_read(sim, &output);)
            model_absorb(answer, output.bytes, output.size);
    }
    if (answer->status == MW_OK && mw_sim_error(sim)) answer->status = MW_FAILED;
}

/* The seed decides whether stops and failures occur. */
static inline model model_of_seed(uint64_t seed) {
    return (model){.stop_rate = seed % 4 == 1 ? 3e-4 : 0, .fail_rate = seed % 4 == 2 ? 3e-4 : 0};
}

/* Completes the answer, and destroys the simulation. */
static inline model_answer model_finish(mw_sim *sim, model *model, model_answer answer) {
    model_phase(sim, MW_PHASE_FINISH, 0, model, &answer);
    mw_sim_result(sim, &answer.result);
    for (mw_summary summary; answer.status == MW_OK && answer.result.metric_count--;) {
        CHECK(mw_sim_metric(sim, answer.result.metric_count, &summary) == MW_OK);
        const double values[] = {summary.n, summary.sum, summary.mean, summary.sd, summary.max};
        model_absorb(&answer, values, sizeof values);
    }
    const char *failure = mw_sim_error(sim);
    if (failure) model_absorb(&answer, failure, strlen(failure));
    if (failure && strcmp(failure, "out of memory") == 0) answer.status = MW_NO_MEMORY;
    mw_sim_destroy(sim);
    return answer;
}

/* Runs to `until` in `legs` equal stretches. */
static inline model_answer model_run_as(model model, const mw_config *config, double until,
                                        int legs) {
    char error[128];
    mw_sim *sim = mw_sim_create(config, error, sizeof error);
    if (!sim) return (model_answer){.status = MW_NO_MEMORY};
    model_answer answer = {.status = model_describe(sim)};
    model_phase(sim, MW_PHASE_INIT, 0, &model, &answer);
    for (int leg = 1; leg <= legs; leg++)
        model_phase(sim, MW_PHASE_RUN, until * leg / legs, &model, &answer);
    return model_finish(sim, &model, answer);
}

static inline model_answer model_run(const mw_config *config, double until, int legs) {
    return model_run_as(model_of_seed(config->seed), config, until, legs);
}

static inline bool model_agrees(const model_answer *a, const model_answer *b) {
    if (a->status != b->status || a->hash != b->hash) return false;
    return a->status != MW_OK ||
           (a->result.digest == b->result.digest && a->result.events == b->result.events &&
            a->result.time == b->result.time && a->result.reason == b->result.reason);
}

#endif
