#include "sampler.h"

bool mw_samplers_create(mw_common *common) {
    for (uint32_t i = 0; i < common->config.threads; i++) {
        mw_sampler *sampler = &common->workers[i]->sampler;
        sampler->latest = malloc(MW_MOST_SAMPLES * sizeof *sampler->latest);
        if (!sampler->latest) return false;
    }
    return true;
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
    sampler->processed = worker->stats.processed;
    return sample;
}
