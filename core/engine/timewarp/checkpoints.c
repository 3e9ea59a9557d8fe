#include "checkpoints.h"

#include "core/support/clamp.h"
#include "core/support/clock.h"

enum { FIRST_PERIOD = 8, MOST_PERIOD = 64, MOST_SPAN = 512, TYPICAL_RECORD = 256 };
enum { MOST_LARGE_SPAN = 1 << 14, MOST_LARGE_PERIOD = 1 << 30 };
/* The rate of rollbacks is that of about so many of the latest. */
enum { REMEMBERED_ROLLBACKS = 32 };

/* The share of the events' time that saves forced by the span may take. */
static const double forced_share = 0.2;

void mw_checkpoints_start(mw_checkpoints *self, const mw_config *config) {
    *self = (mw_checkpoints){.period = config->checkpoint_period ? config->checkpoint_period
                                                                 : FIRST_PERIOD,
                             .rollback_rate = 0.001};
}

/* Minimises save_cost / period + rate * period / 2 * event_cost. */
static double best_period(double save_cost, double rate, double event_cost) {
    return sqrt(2 * save_cost / (rate * event_cost));
}

/* Once the log has gone a span, every busy LP has had to save. */
static void shrink_span(mw_checkpoints *self, const mw_log *log) {
    if (log->serial - self->span_set_at <= log->span) return;
    if (self->forced_cost * 4 < forced_share * self->event_time) self->span -= self->span / 4;
    self->span_set_at = log->serial;
    self->forced_cost /= 2;
    self->event_time /= 2;
}

/* While forced saves take too much, each adds the span in which it alone would not. */
static void note_forced(mw_checkpoints *self, const mw_common *common, double cost,
                        double event_cost) {
    self->forced_cost += cost;
    if (self->forced_cost <= forced_share * self->event_time) return;
    double chunks = cost / forced_share / event_cost * TYPICAL_RECORD / MW_CHUNK_BYTES;
    double affordable = (double)common->memory_limit / 8 / common->config.threads / MW_CHUNK_BYTES;
    self->span = fmin(self->span + chunks, fmin(affordable, MOST_LARGE_SPAN));
}

void mw_checkpoints_adapt(mw_checkpoints *self, const mw_worker *worker, uint64_t events,
                          uint64_t rollbacks, double event_cost) {
    double kept = fmin(1, REMEMBERED_ROLLBACKS / (self->rollbacks + 1));
    self->events = self->events * kept + (double)events;
    self->rollbacks = self->rollbacks * kept + (double)rollbacks;
    self->rollback_rate = (self->rollbacks + 1) / self->events;
    self->event_time += (double)events * event_cost;
    if (self->largest >= MW_LARGE_STATE) shrink_span(self, &worker->history.log);
    if (!worker->common->config.checkpoint_period && self->saves) {
        double rate = (double)(rollbacks + 1) / (double)events;
        double best = best_period(self->save_cost / self->saves, rate, event_cost);
        self->period = mw_clamp((self->period + best + 1) / 2, 1, MOST_PERIOD);
    }
    self->save_cost = self->saves = 0;
}

void mw_checkpoints_begin(mw_checkpoints *self, bool forced) {
    self->forced = forced;
    self->began = self->largest >= MW_LARGE_STATE ? mw_nanoseconds() : 0;
}

uint32_t mw_checkpoints_end(mw_checkpoints *self, const mw_common *common, size_t size,
                            bool encoded, double event_cost, int64_t *took) {
    double bytes = (double)size, estimate = encoded ? 150 + 3 * bytes : 30 + bytes / 8;
    self->save_bytes += ((size <= MW_MAX_LOGGED_STATE ? bytes : 0) - self->save_bytes) / 64;
    if (size < MW_LARGE_STATE) {
        self->saves++;
        self->save_cost += estimate;
        return self->period;
    }
    if (size > self->largest) self->largest = size;
    if (self->began) *took = mw_nanoseconds() - self->began;
    /* Capped, since being descheduled says nothing about the model. */
    double cost = self->began ? fmin((double)*took, estimate * 8) : estimate;
    if (self->forced) note_forced(self, common, cost, event_cost);
    if (common->config.checkpoint_period) return common->config.checkpoint_period;
    return mw_clamp(best_period(cost, self->rollback_rate, event_cost), 1, MOST_LARGE_PERIOD);
}

uint32_t mw_checkpoints_span(const mw_checkpoints *self) {
    if (self->period == 1) return (uint32_t)self->span;
    double lps = (double)self->lps;
    double records = 2.0 * lps * (self->period - 1) * TYPICAL_RECORD;
    uint32_t small = mw_clamp(ceil(records / MW_CHUNK_BYTES), 0, MOST_SPAN) +
                     mw_clamp(lps * self->save_bytes / MW_CHUNK_BYTES, 0, MOST_SPAN * 4);
    return small > self->span ? small : (uint32_t)self->span;
}

size_t mw_checkpoints_allowance(const mw_checkpoints *self) {
    return (size_t)self->span * MW_CHUNK_BYTES * 2 + self->largest * 4;
}
