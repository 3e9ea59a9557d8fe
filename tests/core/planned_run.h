/* Runs the kernel's model in legs that are planned at random. Where the host would go back to a
 * snapshot, this starts again from init. Ranks with one seed make the same plans. */
#ifndef MW_TESTS_CORE_PLANNED_RUN_H
#define MW_TESTS_CORE_PLANNED_RUN_H

#include "core/simulation/legs.h"
#include "kernel_model.h"

/* The last is a stop's. */
enum { MOST_OVERSHOOTS = 3, MOST_STARTS = MOST_OVERSHOOTS + 2 };

typedef struct planned_run {
    const char *engine;
    mw_config config;
    mw_network *networks[MOST_STARTS]; /* each simulation needs its own */
    model model;
    double lookahead; /* of the windows, whether or not the model keeps to it */
    bool can_go_back;
    uint32_t owners; /* the first so many threads have all the LPs; 0 for all */

    uint64_t overshoots, switches, sat_out;
    double least_delay;
} planned_run;

static inline bool planned_has_choice(const planned_run *run) {
    return strcmp(run->engine, "auto") == 0;
}

/* NULL without memory. */
static inline mw_sim *planned_start(const planned_run *run, model *model, model_answer *answer) {
    char error[128];
    CHECK(run->overshoots < MOST_STARTS);
    mw_config config = run->config;
    config.network = run->networks[run->overshoots];
    mw_sim *sim = mw_sim_create_with(&config, run->engine, error, sizeof error);
    if (!sim) return NULL;
    *model = run->model;
    answer->status = model_describe(sim);
    if (run->owners && answer->status == MW_OK) {
        uint32_t owners[LP_COUNT];
        for (uint32_t i = 0; i < LP_COUNT; i++) owners[i] = i % run->owners;
        answer->status = mw_sim_set_owners(sim, owners);
    }
    model_phase(sim, MW_PHASE_INIT, 0, model, answer);
    return sim;
}

static inline mw_leg planned_leg(mw_sim *sim, const mw_plan *plan, double until, model *model,
                                 model_answer *answer) {
    mw_leg leg;
    CHECK(mw_sim_plan(sim, plan) == MW_OK);
    model_phase(sim, MW_PHASE_RUN, until, model, answer);
    mw_sim_result(sim, &answer->result);
    mw_sim_leg(sim, 0, &leg);
    return leg;
}

/* A new simulation that has handled the events before `bound`. Their output is dropped. */
static inline mw_sim *planned_repeat(const planned_run *run, mw_key bound, double until,
                                     model *model, model_answer *answer) {
    model_answer muted = {0};
    mw_sim *sim = planned_start(run, model, &muted);
    const mw_plan plan = {.timewarp = planned_has_choice(run), .repeats = true, .bound = bound};
    CHECK(sim && muted.status == MW_OK);
    CHECK(!planned_leg(sim, &plan, until, model, &muted).overshot && muted.status == MW_OK);
    answer->result = muted.result;
    return sim;
}

static inline model_answer planned_answer(planned_run *run, double until) {
    model model;
    model_answer answer = {0};
    mw_random dice;
    mw_random_seed(&dice, run->config.seed, 1);
    mw_sim *sim = planned_start(run, &model, &answer);
    if (!sim) return (model_answer){.status = MW_NO_MEMORY};
    run->least_delay = INFINITY;
    mw_plan plan = {0};
    for (int count = 1; answer.status == MW_OK; count++) {
        uint64_t bits = mw_random_bits(&dice);
        bool timewarp = planned_has_choice(run) && bits & 1;
        bool is_safe = timewarp || run->overshoots >= MOST_OVERSHOOTS;
        run->switches += timewarp != plan.timewarp;
        plan = (mw_plan){.timewarp = timewarp,
                         .workers = bits & 2 ? run->owners : 0,
                         .lookahead = is_safe ? 0 : run->lookahead,
                         .can_go_back = !is_safe && run->can_go_back,
                         .seconds = bits & 4 ? 1e-4 : 0};
        run->sat_out += plan.workers > 0;
        /* A leg ends by the clock or at a time, so there are several on any machine. */
        double end = fmin(until, count * until / 8);
        mw_leg leg = planned_leg(sim, &plan, end, &model, &answer);
        if (answer.status != MW_OK) break;
        run->least_delay = fmin(run->least_delay, leg.least_delay);
        if (leg.overshot) {
            run->overshoots++;
            mw_sim_destroy(sim);
            sim = planned_repeat(run, leg.bound, end, &model, &answer);
        }
        if (answer.result.reason == MW_STOPPED) break;
        if (!leg.overshot && answer.result.reason != MW_INTERRUPTED && end == until) break;
    }
    return model_finish(sim, &model, answer);
}

#endif
