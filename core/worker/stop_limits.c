/* Stops and errors that limit a worker: its own, and with pools those of its rank's other threads.
 */
#include "core/scheduler/pool_worker.h"

static void heed(mw_worker *worker, const mw_hold *holds) {
    for (; holds; holds = holds->next) mw_key_lower(&worker->limit, &holds->limit);
}

void mw_worker_limit(mw_worker *worker) {
    worker->limit = worker->sim->bound;
    worker->optimism.credit = 0;
    heed(worker, worker->holds);
    if (!worker->sharer) return;
    mw_sharing *sharing = worker->sim->sharing;
    pthread_mutex_lock(&sharing->hold_lock);
    worker->sharer->hold_news = atomic_load(&sharing->hold_news);
    heed(worker, sharing->holds);
    pthread_mutex_unlock(&sharing->hold_lock);
}

static mw_hold **open_list(mw_worker *worker) {
    if (!worker->sharer) return &worker->holds;
    pthread_mutex_lock(&worker->sim->sharing->hold_lock);
    return &worker->sim->sharing->holds;
}

static void close_list(mw_worker *worker) {
    if (!worker->sharer) return;
    atomic_fetch_add(&worker->sim->sharing->hold_news, 1);
    pthread_mutex_unlock(&worker->sim->sharing->hold_lock);
}

void mw_hold_add(mw_worker *worker, mw_hold *hold) {
    mw_hold **list = open_list(worker);
    hold->next = *list;
    *list = hold;
    mw_key_lower(&worker->limit, &hold->limit);
    worker->optimism.credit = 0;
    close_list(worker);
}

void mw_hold_release(mw_worker *worker, mw_hold *hold) {
    mw_hold **link = open_list(worker);
    while (*link != hold) link = &(*link)->next;
    *link = hold->next;
    close_list(worker);
    free(hold);
    mw_worker_limit(worker);
}

void mw_holds_adopt(mw_worker *worker) {
    mw_hold **shared = open_list(worker), **end = &worker->holds;
    while (*end) end = &(*end)->next;
    *end = *shared;
    *shared = NULL;
    close_list(worker);
}

void mw_holds_free(mw_hold *holds) {
    for (mw_hold *next; holds; holds = next) {
        next = holds->next;
        free(holds);
    }
}
