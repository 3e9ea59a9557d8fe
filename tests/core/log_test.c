/* The history log, against a plain list of the records that should be live. */
#include "core/history/log.h"
#include "tests/check.h"

enum { STEPS = 30000, MOST_STATE = MW_MAX_LOGGED_STATE + 100 };

/* By sequence: each record that is live, and the record whose checkpoint it relies on. */
typedef struct ledger {
    const mw_record *live[STEPS], *saved[STEPS];
    uint32_t base[STEPS];
    size_t count, visited;
    uint32_t last_visited;
    double gvt;
} ledger;

static void add(mw_log *log, ledger *book, mw_lp_tip *tip, uint32_t step, mw_random *random) {
    mw_event event = {.key = {.time = step + mw_random_exponential(random, 300), .sequence = step},
                      .size = step % 2 ? 8 : 0};
    CHECK(mw_log_make_room(log, sizeof(mw_record)));
    mw_record *record = mw_log_open_record(log, &event);
    record->flags = 0;
    record->checkpoint = NULL;
    record->tip = *tip;
    if (step % 7 == 0) mw_log_note_effects(log, record);
    if (!tip->record || mw_serial_before(tip->base, log->floor)) {
        unsigned char state[MOST_STATE];
        memset(state, (int)(step % 251), sizeof state);
        *tip = (mw_lp_tip){.record = record, .base = log->serial};
        size_t size = (size_t)mw_random_integer(random, 1, MOST_STATE);
        CHECK(mw_log_checkpoint(log, record, state, size));
    }
    book->live[step] = record;
    book->saved[step] = tip->record;
    book->base[step] = tip->base;
    book->count++;
}

static bool is_after_gvt(void *argument, mw_record *record) {
    ledger *book = argument;
    if (record->event.key.time >= book->gvt) return true;
    book->live[record->event.key.sequence] = NULL;
    book->count--;
    return false;
}

static bool holds(const mw_log *log, const void *address) {
    for (size_t i = 0; i < log->chunks.count; i++)
        if ((uintptr_t)address - (uintptr_t)log->chunks.at[i].chunk < MW_CHUNK_BYTES) return true;
    return false;
}

static void check_segment(const mw_log *log, const mw_segment *segment, const ledger *book) {
    uint32_t count = 0;
    for (const mw_record *record = segment->newest; record; record = record->older, count++) {
        const mw_key *key = &record->event.key;
        CHECK(!mw_key_less(&segment->latest->event.key, key));
        CHECK(segment == &log->open ||
              (!mw_key_less(&segment->last, key) && !mw_key_less(key, &segment->first)));
        CHECK(!mw_serial_before(book->base[key->sequence], segment->base));
        if (key->sequence % 7 == 0)
            CHECK(segment->has_effects && !mw_key_less(key, &segment->first_effect));
        const mw_record *saved = book->saved[key->sequence];
        CHECK(holds(log, record) && holds(log, saved));
        const unsigned char *state = saved->checkpoint;
        CHECK(saved->checkpoint_size > MW_MAX_LOGGED_STATE || holds(log, state));
        CHECK(state[saved->checkpoint_size - 1] == saved->event.key.sequence % 251);
    }
    CHECK(count == segment->count);
}

static void check_visit(void *argument, const mw_record *record) {
    ledger *book = argument;
    uint32_t step = record->event.key.sequence;
    CHECK(step < book->last_visited && book->live[step] == record);
    book->last_visited = step;
    book->visited++;
}

static void collect(mw_log *log, ledger *book, mw_random *random) {
    for (size_t i = 0; i < log->sealed.count; i++)
        if (mw_random_unit(random) < 0.5) mw_segment_filter(&log->sealed.at[i], is_after_gvt, book);
    mw_segment_filter(&log->open, is_after_gvt, book);
    mw_log_sweep(log);
    for (size_t i = 0; i < log->sealed.count; i++) check_segment(log, &log->sealed.at[i], book);
    check_segment(log, &log->open, book);
    book->visited = 0;
    book->last_visited = STEPS;
    mw_log_visit(log, check_visit, book);
    CHECK(book->visited == book->count && mw_log_live(log) == book->count);
    CHECK(mw_log_record(log, book->count - 1) == book->live[book->last_visited]);
}

static void test_keeps_what_is_needed(uint32_t span, uint32_t first_serial) {
    ledger *book = calloc(1, sizeof *book);
    CHECK(book);
    mw_log log = {
        .serial = first_serial, .floor = first_serial, .open.base = first_serial, .span = span};
    mw_lp_tip tips[16] = {0};
    mw_random random;
    mw_random_seed(&random, span, 1);
    for (uint32_t step = 0; step < STEPS; step++) {
        add(&log, book, &tips[mw_random_bits(&random) % 16], step, &random);
        if (step % 50 == 0) mw_log_seal(&log, 80);
        book->gvt = step;
        if (step % 170 == 0) collect(&log, book, &random);
    }
    CHECK(log.chunks.count * 2 < log.serial - first_serial);
    mw_log_release(&log);
    free(book);
}

int main(void) {
    test_keeps_what_is_needed(0, 0);
    test_keeps_what_is_needed(3, 0);
    test_keeps_what_is_needed(8, UINT32_MAX - 20);
    return 0;
}
