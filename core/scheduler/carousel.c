#include "carousel.h"

#include <stdlib.h>

/* GVT looks into every bag, so beyond this number communities share one. */
enum { MOST_BAGS = 256 };

typedef struct mw_bag {
    _Alignas(MW_CACHE_LINE) pthread_mutex_t lock;
    MW_VECTOR(mw_activation) activations;
    mw_key least;
    bool busy; /* a thread is having its turn, and answers for the bag to GVT */
} mw_bag;

typedef struct place {
    uint32_t bag;
    uint32_t position; /* of the LP's activation, from 1; 0 if it has none. Under the bag's lock. */
} place;

typedef struct carousel {
    mw_pool pool;
    const mw_world *world;
    place *places; /* by slot */
    uint32_t count;
    _Alignas(MW_CACHE_LINE) atomic_uint_fast64_t cursor;
    mw_bag bags[MOST_BAGS];
} carousel;

static place *place_of(const carousel *self, uint32_t id) {
    return &self->places[mw_world_slot(self->world, id)];
}

static void put(mw_pool *pool, mw_turn *turn, const mw_activation *activations, size_t count) {
    carousel *self = (carousel *)pool;
    mw_bag *locked = NULL;
    for (const mw_activation *activation = activations; activation != activations + count;
         activation++) {
        place *place = place_of(self, activation->id);
        mw_bag *bag = &self->bags[place->bag];
        if (locked && locked != bag) pthread_mutex_unlock(&locked->lock);
        if (locked != bag) mw_turn_lock(turn, &bag->lock);
        locked = bag;
        if (place->position)
            mw_key_lower(&bag->activations.at[place->position - 1].key, &activation->key);
        else if (MW_PUSH(bag->activations, *activation))
            place->position = (uint32_t)bag->activations.count;
        else
            turn->failed = true;
        mw_key_lower(&bag->least, &activation->key);
        mw_key_lower(turn->shown, &activation->key);
    }
    if (locked) pthread_mutex_unlock(&locked->lock);
}

static mw_key minimum(mw_pool *pool, mw_turn *turn) {
    carousel *self = (carousel *)pool;
    mw_key least = mw_key_after_all();
    for (mw_bag *bag = self->bags; bag != self->bags + self->count; bag++) {
        mw_turn_lock(turn, &bag->lock);
        if (!bag->busy) mw_key_lower(&least, &bag->least);
        pthread_mutex_unlock(&bag->lock);
    }
    return least;
}

/* The greatest finite time less the least. */
static double span_of(const mw_bag *bag) {
    double span = 0;
    for (size_t i = 0; i < bag->activations.count; i++) {
        double offset = bag->activations.at[i].key.time - bag->least.time;
        if (offset > span && !isinf(offset)) span = offset;
    }
    return span;
}

static void take_window(carousel *self, mw_bag *bag, mw_turn *turn, double window) {
    mw_key edge = mw_key_after_time(bag->least.time + window);
    mw_key_lower(&turn->edge, &edge);
    bag->least = mw_key_after_all();
    for (size_t i = 0; i < bag->activations.count;) {
        mw_activation *activation = &bag->activations.at[i];
        if (!mw_key_less(&activation->key, &turn->edge)) {
            mw_key_lower(&bag->least, &activation->key);
            i++;
            continue;
        }
        uint32_t id = activation->id;
        turn->activations.at[turn->activations.count++] = *activation;
        *activation = bag->activations.at[--bag->activations.count];
        place_of(self, activation->id)->position = (uint32_t)i + 1;
        place_of(self, id)->position = 0;
    }
}

void mw_carousel_take(mw_pool *pool, mw_turn *turn, double window, double fraction) {
    carousel *self = (carousel *)pool;
    /* The cursor moves once for each bag, but the search goes round by itself, to miss none. */
    uint64_t first = atomic_fetch_add_explicit(&self->cursor, 1, memory_order_relaxed);
    for (uint32_t i = 0; i < self->count && !turn->bag && !turn->failed; i++) {
        mw_bag *bag = &self->bags[(first + i) % self->count];
        if (i) atomic_fetch_add_explicit(&self->cursor, 1, memory_order_relaxed);
        mw_turn_lock(turn, &bag->lock);
        bool due = !bag->busy && mw_key_less(&bag->least, &turn->edge);
        if (due && MW_RESERVE(turn->activations, bag->activations.count)) {
            bag->busy = true;
            turn->bag = bag;
            take_window(self, bag, turn, fraction > 0 ? window + fraction * span_of(bag) : window);
        }
        turn->failed |= due && !turn->bag;
        pthread_mutex_unlock(&bag->lock);
    }
}

static void finish(mw_pool *pool, mw_turn *turn) {
    (void)pool;
    mw_bag *bag = turn->bag;
    if (!bag) return;
    mw_turn_lock(turn, &bag->lock);
    bag->busy = false;
    mw_key_lower(turn->shown, &bag->least);
    pthread_mutex_unlock(&bag->lock);
    turn->bag = NULL;
}

static void destroy(mw_pool *pool) {
    carousel *self = (carousel *)pool;
    for (uint32_t i = 0; i < self->count; i++) {
        pthread_mutex_destroy(&self->bags[i].lock);
        free(self->bags[i].activations.at);
    }
    free(self->places);
    free(self);
}

mw_pool *mw_carousel_create(const mw_world *world, uint32_t threads, const uint32_t *communities) {
    static const mw_pool_type type = {
        .put = put, .minimum = minimum, .finish = finish, .destroy = destroy, .keeps_least = true};
    carousel *self = aligned_alloc(_Alignof(carousel), sizeof *self);
    if (!self) return NULL;
    *self = (carousel){.pool = {&type}, .world = world};
    self->places = calloc((size_t)world->slot_count + 1, sizeof *self->places);
    if (!self->places) {
        free(self);
        return NULL;
    }
    uint32_t bag_of[MOST_BAGS] = {0}; /* from 1, for the communities on this rank */
    for (uint32_t id = 1; id <= world->lp_count; id++) {
        uint32_t owner = mw_world_owner(world, id);
        if (owner >= threads) continue;
        uint32_t *bag = &bag_of[(communities ? communities[id - 1] : owner) % MOST_BAGS];
        if (!*bag) {
            self->bags[self->count].least = mw_key_after_all();
            pthread_mutex_init(&self->bags[self->count].lock, NULL);
            *bag = ++self->count;
        }
        place_of(self, id)->bag = *bag - 1;
    }
    return &self->pool;
}
