/* `loct`: Quaglia's low-overhead constant-time scheduler of LPs.
 *
 * A window of time is cut into equal buckets, each an unsorted list of the LPs whose head event is
 * in it; bitmaps find the first occupied one. Later heads wait in the overflow region, and heads
 * before the window join its first bucket. The directory of LPs is the lookup table. At each GVT,
 * blocks that have passed are reused at the window's far end, and rules R1 and R2 resize it
 * (4.6, 5.1). The options `eager`, `fast_start` and `skip_ties` depart from the paper. */
#include "parts/bitmap_blocks.h"
#include "parts/tiers.h"

#include <math.h>

typedef struct element {
    mw_lp_tier lp; /* its head_index is in the overflow region */
    mw_key key;
    struct element *next, *previous;
    uint32_t leaf;
    bool in_window;
} element;

typedef struct tuning {
    double width, tr, tp;
    uint32_t blocks, max_blocks, max_collisions;
    bool eager, skip_ties;
} tuning;

/* What schedule operations have met since the rules were last applied. */
typedef struct observation {
    size_t schedules, overflows, collisions, steps;
    bool spread; /* some bucket held different times, which narrower buckets could part */
} observation;

typedef struct loct {
    mw_tiers tiers;
    tuning tuning;
    mw_bitmap_blocks bitmaps;
    element **leaves;
    mw_heads overflow;
    size_t in_window;
    double origin, buckets_per_unit;
    uint64_t passed;    /* buckets from the origin to the start of the window */
    uint32_t start;     /* the block at which the window starts */
    uint32_t min_index; /* this many blocks from the start are empty */
    observation seen;
    size_t since_refill; /* schedule operations since the overflow region was last gone through */
    bool settled;        /* R1 has its floor: always, or once the width has been about right */
} loct;

static inline uint32_t block_at(const loct *self, uint32_t index) {
    index += self->start;
    return index < self->tuning.blocks ? index : index - self->tuning.blocks;
}

/* Whole blocks from the start of the window to `time`, and the bucket within the next. */
static inline uint64_t locate(const loct *self, double time, uint32_t *bucket) {
    double offset = (time - self->origin) * self->buckets_per_unit;
    uint64_t index = offset > 0 ? (uint64_t)(int64_t)(offset < 0x1p62 ? offset : 0x1p62) : 0;
    index = index > self->passed ? index - self->passed : 0;
    *bucket = (uint32_t)index & ((1U << self->bitmaps.leaf_bits) - 1);
    return index >> self->bitmaps.leaf_bits;
}

/* False if the key is beyond the window. */
static inline bool enter_window(loct *self, element *lp, const mw_key *key) {
    uint32_t bucket;
    uint64_t index = locate(self, key->time, &bucket);
    if (index >= self->tuning.blocks) return false;
    if (index < self->min_index) self->min_index = (uint32_t)index;
    lp->key = *key;
    lp->leaf = block_at(self, (uint32_t)index) << self->bitmaps.leaf_bits | bucket;
    lp->in_window = true;
    lp->previous = NULL;
    lp->next = self->leaves[lp->leaf];
    if (lp->next)
        lp->next->previous = lp;
    else
        mw_bitmap_flip(&self->bitmaps, lp->leaf);
    self->leaves[lp->leaf] = lp;
    self->in_window++;
    return true;
}

static inline void leave_window(loct *self, element *lp) {
    if (lp->next) lp->next->previous = lp->previous;
    *(lp->previous ? &lp->previous->next : &self->leaves[lp->leaf]) = lp->next;
    if (!lp->previous && !lp->next) mw_bitmap_flip(&self->bitmaps, lp->leaf);
    lp->in_window = false;
    self->in_window--;
}

static inline void schedule_set(mw_order order, mw_lp_tier *lp, const mw_key *key) {
    loct *self = (loct *)order.store;
    if (((element *)lp)->in_window) leave_window(self, (element *)lp);
    if (key && enter_window(self, (element *)lp, key)) key = NULL;
    mw_heads_set(order.store, &self->overflow, &lp->head_index, key);
}

static inline element *first_bucket(loct *self) {
    while (!*mw_bitmap_root(&self->bitmaps, block_at(self, self->min_index))) self->min_index++;
    return self->leaves[mw_bitmap_first(&self->bitmaps, block_at(self, self->min_index))];
}

/* Brings in the heads that the window has come to cover. */
static void refill(loct *self) {
    self->since_refill = 0;
    for (uint32_t i = self->overflow.count; i > 0; i--) {
        const mw_head *head = &self->overflow.items[i];
        if (enter_window(self, (element *)head->head_index, &head->key))
            mw_heads_set(&self->tiers.store, &self->overflow, head->head_index, NULL);
    }
}

/* Replaces the blocks, which are empty. */
static bool allocate_blocks(loct *self, uint32_t blocks) {
    mw_store *store = &self->tiers.store;
    size_t leaves = sizeof(void *) << self->bitmaps.leaf_bits;
    size_t size = leaves + self->bitmaps.nodes * sizeof(uint64_t);
    char *memory = mw_store_take_zeroed(store, blocks * size);
    if (!memory) return false;
    mw_store_give(store, self->leaves, self->tuning.blocks * size);
    self->leaves = (element **)memory;
    self->bitmaps.words = (uint64_t *)(memory + blocks * leaves);
    self->tuning.blocks = blocks;
    return true;
}

static MW_OUT_OF_LINE void rebuild(loct *self, double origin, double width, uint32_t blocks) {
    while (self->in_window) {
        element *lp = first_bucket(self);
        leave_window(self, lp);
        mw_heads_set(&self->tiers.store, &self->overflow, &lp->lp.head_index, &lp->key);
    }
    if (blocks != self->tuning.blocks && !allocate_blocks(self, blocks)) return;
    self->tuning.width = fmin(fmax(width, 1e-300), 1e300);
    self->buckets_per_unit = 1 / self->tuning.width;
    self->origin = origin;
    self->passed = self->start = self->min_index = 0;
    refill(self);
}

/* Ends the observation window. If a rule applies, the time window starts anew at `origin`. */
static MW_OUT_OF_LINE bool apply_rules(loct *self, double origin) {
    const tuning *now = &self->tuning;
    observation seen = self->seen;
    self->seen = (observation){0};
    double p = (double)seen.overflows / (double)seen.schedules, width = now->width;
    size_t hits = seen.schedules - seen.overflows;
    bool stretch = p > now->tp, at_limit = now->blocks == now->max_blocks;
    uint32_t blocks = now->blocks;
    bool crowded = seen.collisions > hits * now->max_collisions && (seen.spread || !now->skip_ties);
    if (crowded && !(stretch && at_limit)) { /* R1 */
        double factor = (double)(hits * now->max_collisions) / (double)seen.collisions;
        width *= self->settled ? fmax(factor, 1 - now->tr) : factor;
    }
    self->settled |= hits && seen.collisions <= 2 * hits * now->max_collisions;
    if (stretch && at_limit) width *= 1 + p;
    if (stretch) blocks = (uint32_t)fmin(ceil(blocks * (1 + p)), now->max_blocks); /* R2 */
    if (width == now->width && blocks == now->blocks) return false;
    rebuild(self, origin, width, blocks);
    return true;
}

/* Rebuilding visits every LP, so an eager observation lasts until its scans have cost more. */
static inline size_t rebuild_cost(const loct *self) {
    return 4 * (self->in_window + self->overflow.count) + 64;
}

static inline element *scan(mw_order order, observation *seen) {
    loct *self = (loct *)order.store;
    seen->schedules++;
    if (!self->in_window) {
        const mw_head *least = mw_heads_scan(order, &self->overflow);
        seen->overflows += !isinf(least->key.time);
        seen->steps += self->overflow.count;
        return (element *)least->head_index;
    }
    element *first = first_bucket(self), *least = first;
    size_t length = 1;
    bool spread = false;
    for (element *at = first->next; at; at = at->next, length++) {
        spread |= at->key.time != first->key.time;
        if (mw_before(order, &at->key, &least->key)) least = at;
    }
    seen->spread |= spread;
    seen->collisions += length;
    seen->steps += length;
    return least;
}

static inline mw_lp_tier *schedule_first(mw_order order) {
    loct *self = (loct *)order.store;
    observation *seen = &self->seen;
    mw_lp_tier *first = &scan(order, seen)->lp;
    self->since_refill++;
    /* A window that fits very badly does not wait for GVT. */
    if (self->tuning.eager &&
        seen->steps > rebuild_cost(self) + 4 * seen->schedules * self->tuning.max_collisions) {
        double now = tiers_head(&self->tiers, first)->key.time;
        if (isinf(now))
            *seen = (observation){0};
        else if (!apply_rules(self, now) && !self->in_window)
            rebuild(self, now, self->tuning.width, self->tuning.blocks);
    }
    return self->tiers.store.queue.failed ? NULL : first;
}

static inline mw_lp_tier *schedule_least(mw_order order, mw_lp_tier *first) {
    (void)first;
    return &scan(mw_whole(order), &(observation){0})->lp;
}

static void collect(mw_queue *queue, const mw_key *gvt) {
    loct *self = (loct *)queue;
    tiers_collect(queue, gvt);
    if (isinf(gvt->time)) return;
    bool observed = self->seen.steps > (self->tuning.eager ? rebuild_cost(self) : 0);
    if (observed && apply_rules(self, gvt->time)) return;

    uint32_t blocks = self->tuning.blocks, bucket, reusable = 0;
    uint64_t committed = locate(self, gvt->time, &bucket);
    while (reusable < committed && reusable < blocks &&
           !*mw_bitmap_root(&self->bitmaps, block_at(self, reusable)))
        reusable++;
    /* Reuse means going through the overflow region, so a large one waits for half the blocks. */
    if (!reusable || (2 * reusable < blocks && self->overflow.count > 4 * self->since_refill))
        return;
    if (reusable == blocks) {
        rebuild(self, gvt->time, self->tuning.width, blocks);
        return;
    }
    self->start = block_at(self, reusable);
    self->passed += (uint64_t)reusable << self->bitmaps.leaf_bits;
    self->min_index = 0;
    refill(self);
}

extern const mw_queue_type MW_QUEUE_TYPE(loct);

static mw_bitmap_blocks read_shape(mw_options *options, const tuning *initial) {
    uint32_t arity = mw_options_power_of_two(options, "arity", 2, 64);
    uint32_t bits = (uint32_t)__builtin_ctz(arity);
    uint32_t leaf_bits = bits * mw_options_integer(options, "depth", 1, 4);
    if (initial->blocks > initial->max_blocks)
        mw_options_refuse(options, "queue 'loct' cannot have more blocks (%u) than max_blocks (%u)",
                          initial->blocks, initial->max_blocks);
    if ((uint64_t)initial->max_blocks << leaf_bits > 1U << 28)
        mw_options_refuse(options,
                          "queue 'loct' needs max_blocks * arity^depth to be at most 2^28");
    return (mw_bitmap_blocks){NULL, bits, leaf_bits, ((1U << leaf_bits) - 1) / (arity - 1)};
}

static mw_queue *create(const mw_queue_config *config, char *error, size_t error_size) {
    static const mw_tiers_layout layout = {sizeof(loct), sizeof(element), MW_INPUT_HEAP};
    mw_options options = {&MW_QUEUE_TYPE(loct), config, error, error_size, false};
    tuning initial = {.width = mw_options_number(&options, "bucket_width", 1e-300, 1e300)};
    initial.blocks = mw_options_integer(&options, "blocks", 1, 1000000);
    initial.max_blocks = mw_options_integer(&options, "max_blocks", 1, 1000000);
    initial.max_collisions = mw_options_integer(&options, "max_collisions", 1, 1000000);
    initial.tr = mw_options_number(&options, "tr", 0, 1);
    initial.tp = mw_options_number(&options, "tp", 0, 1);
    initial.eager = mw_options_flag(&options, "eager");
    initial.skip_ties = mw_options_flag(&options, "skip_ties");
    bool fast_start = mw_options_flag(&options, "fast_start");
    mw_bitmap_blocks shape = read_shape(&options, &initial);
    if (options.failed) return NULL;

    loct *self = tiers_create(options.type, &layout, config, error, error_size);
    if (!self) return NULL;
    self->tuning = initial;
    self->bitmaps = shape;
    self->buckets_per_unit = 1 / initial.width;
    self->settled = !fast_start;
    allocate_blocks(self, initial.blocks);
    return mw_store_finish(&self->tiers.store, error, error_size);
}

static const mw_queue_option loct_options[] = {
    {"bucket_width", "1", "initial width of a bucket, in virtual time"},
    {"blocks", "10", "initial number of blocks"},
    {"max_blocks", "100", "most blocks"},
    {"arity", "16", "children of each bitmap, a power of two up to 64"},
    {"depth", "2", "levels of bitmaps in a block"},
    {"max_collisions", "50", "mean length of a scanned bucket above which buckets narrow (R1)"},
    {"tr", "0.1", "largest fraction by which R1 narrows them at once"},
    {"tp", "0.05", "share of scans of the overflow region above which the window widens (R2)"},
    {"eager", "false", "apply R1 and R2 when scans have cost as much as resizing, not at each GVT"},
    {"fast_start", "false", "let R1 ignore tr until the width is about right"},
    {"skip_ties", "false", "skip R1 if each bucket scanned held a single time"},
    {NULL, NULL, NULL},
};

const mw_queue_type MW_QUEUE_TYPE(loct) = {
    .name = "loct",
    .summary = "time buckets of LPs under hierarchical bitmaps",
    .options = loct_options,
    .create = create,
    .collect = collect,
    TIERS_METHODS,
};
