#include "stop_limits.h"

#include <stdlib.h>

static void lower_to(mw_stops *stops, const mw_stop_limit *list) {
    for (; list; list = list->next) mw_key_lower(&stops->limit, &list->key);
}

void mw_stops_update(mw_stops *stops, const mw_key *bound) {
    stops->limit = *bound;
    lower_to(stops, stops->list);
    if (!stops->shared) return;
    pthread_mutex_lock(&stops->shared->lock);
    stops->version = atomic_load(&stops->shared->version);
    lower_to(stops, stops->shared->list);
    pthread_mutex_unlock(&stops->shared->lock);
}

static mw_stop_limit **open_list(mw_stops *stops) {
    if (!stops->shared) return &stops->list;
    pthread_mutex_lock(&stops->shared->lock);
    return &stops->shared->list;
}

static void close_list(mw_stops *stops) {
    if (!stops->shared) return;
    atomic_fetch_add(&stops->shared->version, 1);
    pthread_mutex_unlock(&stops->shared->lock);
}

void mw_stops_add(mw_stops *stops, mw_stop_limit *stop) {
    mw_stop_limit **list = open_list(stops);
    stop->next = *list;
    *list = stop;
    mw_key_lower(&stops->limit, &stop->key);
    close_list(stops);
}

void mw_stops_remove(mw_stops *stops, mw_stop_limit *stop) {
    mw_stop_limit **link = open_list(stops);
    while (*link != stop) link = &(*link)->next;
    *link = stop->next;
    close_list(stops);
    free(stop);
}

void mw_stops_adopt(mw_stops *stops) {
    mw_stop_limit **shared = open_list(stops), **end = &stops->list;
    while (*end) end = &(*end)->next;
    *end = *shared;
    *shared = NULL;
    close_list(stops);
}

void mw_stop_limits_free(mw_stop_limit *list) {
    for (mw_stop_limit *next; list; list = next) {
        next = list->next;
        free(list);
    }
}
