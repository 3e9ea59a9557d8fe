/* Many threads on one `ladder-lockfree` queue lose and duplicate no event, and its minimum never
 * passes one that is in it. */
#include "core/moonwarp.h"
#include "core/support/pop_before.h"
#include "queues/ladder_lockfree.h"
#include "tests/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

enum { THREADS = 8, EACH = 40000, TOTAL = THREADS * EACH };

typedef struct trial {
    mw_queue *queue;
    pthread_mutex_t lock;
    bool anchored; /* an event at `anchor` stays in the queue, since nobody takes one so late */
    mw_key anchor;
    atomic_uint next_thread, unlocked;
    atomic_uchar taken[TOTAL];
} trial;

static void add(trial *all, const mw_event *event) {
    if (mw_lockfree_offer(all->queue, event)) {
        all->unlocked++;
        return;
    }
    pthread_mutex_lock(&all->lock);
    CHECK(all->queue->type->push(all->queue, event));
    pthread_mutex_unlock(&all->lock);
}

static bool take(trial *all, const mw_key *limit) {
    mw_event event;
    bool found = mw_lockfree_poll(all->queue, limit, &event);
    all->unlocked += found;
    if (!found) {
        pthread_mutex_lock(&all->lock);
        mw_key least = mw_least_key(all->queue);
        CHECK(!all->anchored || !mw_key_less(&all->anchor, &least));
        found = mw_lockfree_take(all->queue, limit, &event);
        pthread_mutex_unlock(&all->lock);
    }
    if (!found) return false;
    CHECK(mw_key_less(&event.key, limit) && event.payload.numbers[3] == event.key.time);
    CHECK(all->taken[event.key.sequence]++ == 0);
    return true;
}

static void *churn(void *argument) {
    trial *all = argument;
    uint32_t number = all->next_thread++;
    mw_random random;
    mw_random_seed(&random, 1, number);
    for (uint32_t i = 0; i < EACH; i++) {
        double time = mw_random_integer(&random, 0, 1999) / 2;
        add(all, &(mw_event){.key = {time, 0, 1, number * EACH + i},
                             .target = 1,
                             .payload.numbers[3] = time});
        /* The queue fills and drains by turns. */
        for (uint32_t takes = i / 500 % 2 * 3; takes; takes--) take(all, &all->anchor);
    }
    return NULL;
}

static void test_trial(trial *all, bool anchored) {
    char error[128];
    const char *option = "threshold=8";
    const mw_queue_config config = {1, true, NULL, NULL, &option, 1};
    all->queue = mw_queue_create("ladder-lockfree", &config, error, sizeof error);
    CHECK(all->queue && mw_is_lockfree(all->queue));
    pthread_mutex_init(&all->lock, NULL);
    all->anchored = anchored;
    all->anchor = anchored ? (mw_key){.time = 990} : mw_key_after_all();
    if (anchored)
        add(all, &(mw_event){.key = {.time = 990}, .target = 1, .payload.numbers[3] = 990});
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, churn, all) == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    mw_event anchor;
    if (anchored) CHECK(all->queue->type->cancel(all->queue, &all->anchor, 1, &anchor));
    all->anchored = false;
    for (mw_key end = mw_key_after_all(); take(all, &end);) continue;
    for (size_t i = 0; i < TOTAL; i++) CHECK(all->taken[i] == 1);
    CHECK(all->unlocked > TOTAL / 10);
    all->queue->type->destroy(all->queue);
    pthread_mutex_destroy(&all->lock);
}

static void test_locked(void) {
    const char *option = "locked=true";
    const mw_queue_config config = {1, true, NULL, NULL, &option, 1};
    mw_queue *queue = mw_queue_create("ladder-lockfree", &config, NULL, 0);
    CHECK(queue && !mw_is_lockfree(queue));
    queue->type->destroy(queue);
}

int main(void) {
    static trial trials[2];
    alarm(200);
    test_locked();
    test_trial(&trials[0], false);
    test_trial(&trials[1], true);
    return 0;
}
