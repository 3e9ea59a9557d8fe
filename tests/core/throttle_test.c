/* The throttle, on a worker whose live records have the times 1, 2, 3 and so on. */
#include "core/engine/timewarp/throttle.h"
#include "tests/check.h"

enum { BUDGET = 100, BURST = 25 };

static void fill(mw_worker *worker, int records) {
    for (int i = 1; i <= records; i++) {
        CHECK(mw_log_make_room(&worker->log, sizeof(mw_record)));
        mw_log_open_record(&worker->log, &(mw_event){.key.time = i})->flags = 0;
        mw_log_seal(&worker->log, 64);
    }
}

typedef struct verdict {
    int64_t events;
    double horizon;
} verdict;

static verdict judge(int records, double gvt, double next, mw_pressure pressure) {
    mw_sim sim = {0};
    mw_worker worker = {.sim = &sim, .limit = mw_key_after_all(), .meter.pressure = pressure};
    worker.optimism = (mw_optimism){.gvt.time = gvt,
                                    .ahead = (int64_t)fmin(records, next),
                                    .tuning = {.budget = BUDGET, .burst = BURST}};
    fill(&worker, records);
    int64_t events = mw_throttle(&worker, &(mw_key){.time = next});
    mw_log_release(&worker.log);
    return (verdict){events, worker.optimism.horizon.time};
}

static void test_budget(void) {
    verdict early = judge(10, 0, 11, MW_EASY);
    CHECK(early.events == BURST && early.horizon == INFINITY);
    CHECK(judge(BUDGET - 5, 0, 1000, MW_EASY).events == 5);
    CHECK(judge(BUDGET, 0, 1000, MW_EASY).events == 0);
}

/* If it waited for GVT to reach each straggler, the run would take a round for every event. */
static void test_stragglers_pass_but_gain_no_ground(void) {
    for (int records = BUDGET * 3; records <= BUDGET * 1000; records *= 10) {
        verdict late = judge(records, 0, 2.5, MW_EASY);
        CHECK(late.events == BURST && late.horizon == records);
    }
    CHECK(judge(BUDGET * 10, 0, BUDGET + 0.5, MW_EASY).events == 0);
}

static void test_only_the_event_at_gvt_passes_under_pressure(void) {
    CHECK(judge(BUDGET, 0, 0.5, MW_TIGHT).events == 0);
    CHECK(judge(0, 0, 0.5, MW_OVER_LIMIT).events == 0);
    CHECK(judge(BUDGET, 0.5, 0.5, MW_OVER_LIMIT).events == 1);
    CHECK(judge(BUDGET, 1000, 1000, MW_EASY).events == 1);
}

static void test_crawling_is_counted(void) {
    mw_sim sim = {0};
    mw_worker worker = {.sim = &sim, .limit = mw_key_after_all()};
    worker.optimism.tuning = (mw_tuning){.budget = BUDGET, .burst = BURST};
    fill(&worker, 1);
    worker.log.weight = MW_MOST_LOG_BYTES;
    for (uint32_t i = 1; i < 4; i++)
        CHECK(mw_throttle(&worker, &(mw_key){0}) == 1 && worker.optimism.crawled == i);
    worker.log.weight = 0;
    CHECK(mw_throttle(&worker, &(mw_key){0}) == BURST && !worker.optimism.crawled);
    mw_log_release(&worker.log);
}

static void test_waste_forces_order(void) {
    mw_sim sim = {0};
    mw_worker worker = {.sim = &sim, .limit = mw_key_after_all()};
    mw_tuning *tuning = &worker.optimism.tuning;
    mw_tuning_start(tuning, &sim.config);
    for (uint64_t wasted = 1000, i = 0; i < 20; i++, wasted = i < 10 ? wasted : 0) {
        worker.stats.processed += 1000;
        worker.stats.rolled_back += wasted;
        mw_tuning_update(tuning, &sim.config, &worker.stats, 1000, 1000);
        int64_t events = mw_throttle(&worker, &(mw_key){.time = 2});
        if (i == 9) CHECK(events == 1 && worker.optimism.horizon.time == 2);
        if (i == 19) CHECK(events > 1 && worker.optimism.horizon.time == INFINITY);
    }
}

int main(void) {
    test_budget();
    test_waste_forces_order();
    test_crawling_is_counted();
    test_stragglers_pass_but_gain_no_ground();
    test_only_the_event_at_gvt_passes_under_pressure();
    return 0;
}
