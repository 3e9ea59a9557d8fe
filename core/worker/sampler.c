#include "sampler.h"

enum { MOST_OVER_USUAL = 30, LEAST_CAP = 1000 };

bool mw_samplers_create(mw_common *common) {
    common->spent = calloc((size_t)common->world.lp_count + 1, sizeof *common->spent);
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_sampler *sampler = &common->workers[i]->sampler;
        sampler->latest = malloc(MW_MOST_SAMPLES * sizeof *sampler->latest);
        if (!sampler->latest) return false;
    }
    return common->spent != NULL;
}

const mw_sample *mw_sample_end(mw_worker *worker, int64_t now) {
    mw_sampler *sampler = &worker->sampler;
    int64_t took = now - sampler->began;
    sampler->began = 0;
    if (worker->context.serial != sampler->serial + 1) return NULL;
    const mw_event *event = worker->focus.event;
    mw_sample *sample = &sampler->latest[sampler->count++ % MW_MOST_SAMPLES];
    *sample = (mw_sample){event->target, event->key.sender,
                          event->key.time - mw_key_send_time(&event->key), (float)took,
                          (float)(worker->stats.processed - sampler->processed)};
    /* Capped, since being descheduled says nothing about the LP. The sample keeps the raw time. */
    float counted = fminf(sample->nanoseconds, sampler->usual * MOST_OVER_USUAL + LEAST_CAP);
    sampler->usual += (counted - sampler->usual) / 16;
    worker->common->spent[event->target - 1] += counted * sample->events;
    sampler->processed = worker->stats.processed;
    return sample;
}
