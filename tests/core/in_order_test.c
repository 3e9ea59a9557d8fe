/* The payload of an event that no history holds is freed once, however the phase ends. */
#include "core/simulation/legs.h"
#include "core/simulation/simulation.h"
#include "core/worker/pending.h"
#include "tests/check.h"

#include <unistd.h>

/* One LP with one event, whose payload is a blob and whose handler interrupts the run. */
static void body(mw_context *lp, void *sim) {
    static const char payload[100];
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step == MW_INIT) CHECK(mw_send_bytes(lp, 1, 1, 0, payload, sizeof payload) == MW_OK);
        if (step == MW_EVENT) mw_sim_interrupt(sim);
    }
}

static void run(mw_sim *sim, mw_phase phase) {
    CHECK(mw_sim_launch(sim, phase, 2, body, sim) == MW_OK);
    while (!mw_sim_wait(sim, 10)) continue;
}

static mw_sim *start(const char *engine, const char *queue) {
    char error[128];
    mw_sim *sim = mw_sim_create_with(&(mw_config){.queue = queue}, engine, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "only") == MW_OK);
    CHECK(mw_sim_add_group(sim, &(mw_group){1, 8, false, (uint32_t[]){0}, 1}) == MW_OK);
    run(sim, MW_PHASE_INIT);
    CHECK(sim->common.workers[0]->memory.payloads == 100);
    return sim;
}

static void test_a_phase_that_ends_before_another_event_is_sought(const char *engine,
                                                                  const char *queue) {
    mw_sim *sim = start(engine, queue);
    run(sim, MW_PHASE_RUN);
    run(sim, MW_PHASE_FINISH);
    mw_result result;
    mw_sim_result(sim, &result);
    CHECK(!mw_sim_error(sim) && result.events == 1);
    CHECK(sim->common.workers[0]->memory.payloads == 0);
    mw_sim_destroy(sim);
}

static const mw_queue_type *real_type;

static void pop_and_fail(mw_queue *queue) {
    queue->type = real_type;
    queue->type->pop(queue);
    queue->failed = true;
}

static void test_a_queue_that_fails_as_the_event_leaves(void) {
    mw_sim *sim = start("sequential", "heap");
    mw_worker *worker = sim->common.workers[0];
    real_type = worker->pending.queue->type;
    mw_queue_type failing = *real_type;
    failing.pop = pop_and_fail;
    worker->pending.queue->type = &failing;
    mw_key limit = mw_key_after_all();
    CHECK(!mw_pending_pop_before(worker, &limit, &worker->own));
    CHECK(!mw_event_blob(&worker->own) && strcmp(mw_sim_error(sim), "out of memory") == 0);
    mw_sim_destroy(sim);
}

int main(void) {
    alarm(60);
    const char *const engines[] = {"sequential", "conservative", "auto"};
    for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
        test_a_phase_that_ends_before_another_event_is_sought(engines[i], NULL);
        test_a_phase_that_ends_before_another_event_is_sought(engines[i], "heap");
    }
    test_a_queue_that_fails_as_the_event_leaves();
    return 0;
}
