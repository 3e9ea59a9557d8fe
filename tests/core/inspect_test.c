/* Listing pending events, stopping at a key, and sending from outside, without Lua. */
#include "core/inspect/inspect.h"
#include "tests/check.h"

enum { LPS = 4, EACH = 50, TOTAL = LPS * EACH };

typedef struct script {
    mw_key bound;
    mw_pending list[TOTAL];
    size_t room, count;
    int32_t id;
} script;

/* The times are 1 to TOTAL, shuffled. Each LP also has a timer that it has cancelled. */
static void model(mw_context *lp, void *argument) {
    const script *given = argument;
    if (given) mw_end_before(lp, &given->bound);
    for (mw_step step; (step = mw_next(lp)) != MW_DONE;) {
        if (step != MW_INIT) continue;
        for (int i = 0; i < EACH; i++) {
            double time = i * 7 % EACH * LPS + lp->id;
            mw_send(lp, lp->id, time, 0, 1, time, 0, 0, 0);
        }
        CHECK(mw_cancel(lp, mw_after(lp, 0.5, 0, 0, 0, 0, 0, 0)));
    }
}

static void list(mw_context *lp, void *argument) {
    script *given = argument;
    given->count = mw_list_pending(lp, given->id, given->list, given->room);
}

static void send_now(mw_context *lp, void *argument) {
    (void)argument;
    mw_reopen_instant(lp);
    mw_begin_outside(lp, 0);
    CHECK(mw_send(lp, 1, 0, 0, 0, 0, 0, 0, 0) == MW_OK);
    mw_end_outside(lp);
    CHECK(mw_send(lp, 1, 0, 0, 0, 0, 0, 0, 0) == MW_FAILED);
}

static mw_result phase(mw_sim *sim, mw_phase which, mw_body *body, void *argument) {
    CHECK(mw_sim_launch(sim, which, TOTAL, body, argument) == MW_OK);
    CHECK(mw_sim_wait(sim, 60) && !mw_sim_error(sim));
    mw_result result;
    mw_sim_result(sim, &result);
    return result;
}

static void check_engine(bool timewarp) {
    char error[128];
    mw_sim *sim = mw_sim_create(&(mw_config){.timewarp = timewarp}, error, sizeof error);
    CHECK(sim && mw_sim_add_event(sim, "tick") == MW_OK);
    mw_group group = {.count = LPS, .events = (uint32_t[]){0}, .event_count = 1};
    CHECK(mw_sim_add_group(sim, &group) == MW_OK);
    phase(sim, MW_PHASE_INIT, model, NULL);

    static script given;
    for (given.room = 0, given.id = 0; given.room <= TOTAL; given.room += 25) {
        phase(sim, MW_PHASE_IDLE, list, &given);
        CHECK(given.count == TOTAL);
        for (size_t i = 0; i < given.room; i++)
            CHECK(given.list[i].key.time == (double)i + 1 &&
                  given.list[i].numbers[0] == (double)i + 1);
    }

    given.bound = given.list[10].key;
    CHECK(phase(sim, MW_PHASE_RUN, model, &given).events == 10);
    mw_key least;
    CHECK(mw_sim_least_key(sim, &least) && mw_key_equal(&least, &given.bound));

    phase(sim, MW_PHASE_IDLE, send_now, NULL);
    given.id = 1;
    given.room = 1;
    phase(sim, MW_PHASE_IDLE, list, &given);
    CHECK(given.count == EACH - 3 + 1);
    CHECK(given.list[0].key.time == 11 && given.list[0].key.sender == 0);
    CHECK(phase(sim, MW_PHASE_RUN, model, NULL).events == TOTAL + 1);
    CHECK(!mw_sim_least_key(sim, &least) && !mw_sim_failed_key(sim, &least));
    mw_sim_destroy(sim);
}

int main(void) {
    check_engine(false);
    check_engine(true);
    return 0;
}
