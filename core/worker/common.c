#include "common.h"

#include "core/support/payload.h"

#include <stdlib.h>

mw_queue *mw_create_queue(const mw_common *common, char *error, size_t error_size) {
    const mw_config *config = &common->config;
    mw_queue_config wanted = {.lp_count = common->world.lp_count ? common->world.lp_count : 1,
                              .optimistic = common->engine->optimistic,
                              .input_queue = config->input_queue,
                              .compare = config->compare,
                              .options = config->queue_options,
                              .option_count = config->queue_option_count};
    return mw_queue_create(config->queue ? config->queue : "default", &wanted, error, error_size);
}

void mw_destroy_queue(mw_common *common, mw_queue *queue) {
    if (!queue) return;
    if (atomic_load(&common->has_blobs)) queue->type->each(queue, mw_event_release, NULL);
    queue->type->destroy(queue);
}

bool mw_load_create(mw_common *common) {
    if (!common->load)
        common->load = calloc((size_t)common->world.lp_count + 1, sizeof *common->load);
    return common->load != NULL;
}

void mw_wake_workers(mw_common *common) {
    for (uint32_t i = 0; i < common->config.threads; i++)
        mw_wakeup_signal(&common->inboxes[i].wakeup);
}

void mw_request_polls(mw_common *common) {
    for (uint32_t i = 0; i < common->config.threads; i++)
        atomic_store(&common->inboxes[i].must_poll, true);
    mw_wake_workers(common);
}

void mw_set_error(mw_common *common, const char *message) {
    pthread_mutex_lock(&common->lock);
    if (!common->error) {
        common->error_text = strdup(message);
        common->error = common->error_text ? common->error_text : "out of memory";
    }
    pthread_mutex_unlock(&common->lock);
}

const char *mw_get_error(mw_common *common) {
    pthread_mutex_lock(&common->lock);
    const char *error = common->error;
    pthread_mutex_unlock(&common->lock);
    return error;
}

void mw_abort(mw_common *common, const char *message) {
    mw_set_error(common, message);
    pthread_mutex_lock(&common->lock);
    atomic_store(&common->aborted, true);
    pthread_cond_broadcast(&common->changed);
    pthread_mutex_unlock(&common->lock);
    mw_request_polls(common);
}
