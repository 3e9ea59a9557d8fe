/* The throttle, on a worker whose live records have the times 1, 2, 3 and so on. */
#include "core/engine/timewarp/tuning.h"
#include "tests/check.h"

enum { BUDGET = 100, BURST = 25 };

static void fill(mw_worker *worker, int records) {
    for (int i = 1; i <= records; i++) {
        CHECK(mw_log_make_room(&worker->history.log, sizeof(mw_record)));
        mw_log_open_record(&worker->history.log, &(mw_event){.key.time = i})->flags = 0;
        mw_log_seal(&worker->history.log, 64);
    }
}

typedef struct admission {
    int64_t events;
    double horizon;
} admission;

static admission judge(int records, double gvt, double next, mw_pressure pressure) {
    mw_common common = {0};
    mw_worker worker = {
        .common = &common, .stops.limit = mw_key_after_all(), .memory.pressure = pressure};
    mw_throttle throttle = {
        .ahead = (int64_t)fmin(records, next), .budget = BUDGET, .pause = mw_key_after_all()};
    fill(&worker, records);
    int64_t events = mw_throttle_admit(&throttle, &worker, &(mw_key){.time = gvt},
                                       &(mw_key){.time = next}, BURST);
    mw_log_release(&worker.history.log);
    return (admission){events, throttle.horizon.time};
}

static void test_budget(void) {
    admission early = judge(10, 0, 11, MW_AMPLE);
    CHECK(early.events == BURST && early.horizon == INFINITY);
    CHECK(judge(BUDGET - 5, 0, 1000, MW_AMPLE).events == 5);
    CHECK(judge(BUDGET, 0, 1000, MW_AMPLE).events == 0);
}

/* If it waited for GVT to reach each straggler, the run would take a round for every event. */
static void test_stragglers_pass_but_gain_no_ground(void) {
    for (int records = BUDGET * 3; records <= BUDGET * 1000; records *= 10) {
        admission late = judge(records, 0, 2.5, MW_AMPLE);
        CHECK(late.events == BURST && late.horizon == records);
    }
    CHECK(judge(BUDGET * 10, 0, BUDGET + 0.5, MW_AMPLE).events == 0);
}

static void test_only_the_event_at_gvt_passes_under_pressure(void) {
    CHECK(judge(BUDGET, 0, 0.5, MW_TIGHT).events == 0);
    CHECK(judge(0, 0, 0.5, MW_OVER_LIMIT).events == 0);
    CHECK(judge(BUDGET, 0.5, 0.5, MW_OVER_LIMIT).events == 1);
    CHECK(judge(BUDGET, 1000, 1000, MW_AMPLE).events == 1);
}

static void test_stalls_are_counted(void) {
    mw_common common = {0};
    mw_worker worker = {.common = &common, .stops.limit = mw_key_after_all()};
    mw_throttle throttle = {.budget = BUDGET, .pause = mw_key_after_all()};
    const mw_key gvt = {0};
    fill(&worker, 1);
    worker.history.log.blob_bytes = MW_MOST_LOG_BYTES;
    for (uint32_t i = 1; i < 4; i++)
        CHECK(mw_throttle_admit(&throttle, &worker, &gvt, &gvt, BURST) == 1 &&
              throttle.stalled == i);
    worker.history.log.blob_bytes = 0;
    CHECK(mw_throttle_admit(&throttle, &worker, &gvt, &gvt, BURST) == BURST && !throttle.stalled);
    mw_log_release(&worker.history.log);
}

static void test_waste_forces_order(void) {
    mw_common common = {0};
    mw_worker worker = {.common = &common, .stops.limit = mw_key_after_all()};
    mw_tuning tuning;
    mw_throttle throttle;
    mw_tuning_start(&tuning, &throttle, &common.config);
    for (uint64_t wasted = 1000, i = 0; i < 20; i++, wasted = i < 10 ? wasted : 0) {
        worker.stats.processed += 1000;
        worker.stats.rolled_back += wasted;
        mw_tuning_update(&tuning, &throttle, &worker, 1000, 1000);
        int64_t events = mw_throttle_admit(&throttle, &worker, &(mw_key){0}, &(mw_key){.time = 2},
                                           throttle.burst);
        if (i == 9) CHECK(events == 1 && throttle.horizon.time == 2);
        if (i == 19) CHECK(events > 1 && throttle.horizon.time == INFINITY);
    }
}

static void test_caution(void) {
    mw_caution caution = {0};
    const mw_key gvt = {.time = 10};
    mw_caution_next_round(&caution, 12);
    mw_caution_next_round(&caution, 12);
    CHECK(mw_caution_horizon(&caution, &gvt, 0.5).time == INFINITY);
    mw_caution_recovered(&caution, 1000);
    CHECK(mw_caution_horizon(&caution, &gvt, 0.5).time == 12.5);
    caution.sent = 11;
    mw_caution_next_round(&caution, 20);
    CHECK(mw_caution_horizon(&caution, &gvt, 0.5).time == 11.5);
    mw_caution_next_round(&caution, 10);
    mw_key horizon = mw_caution_horizon(&caution, &gvt, 0);
    CHECK(mw_key_less(&gvt, &horizon) && horizon.time == 10);
}

int main(void) {
    test_caution();
    test_budget();
    test_waste_forces_order();
    test_stalls_are_counted();
    test_stragglers_pass_but_gain_no_ground();
    test_only_the_event_at_gvt_passes_under_pressure();
    return 0;
}
