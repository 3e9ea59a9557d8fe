#include "registry.h"

#include "pool.h"

#include <stdio.h>

/* One line for each scheduler, by the name of its file. */
#define SCHEDULERS(X)                                                                              \
    X(owned)                                                                                       \
    X(shared)                                                                                      \
    X(chain)                                                                                       \
    X(block)                                                                                       \
    X(hybrid)                                                                                      \
    X(bag)

#define DECLARE(name) extern const mw_scheduler mw_##name##_scheduler;
SCHEDULERS(DECLARE)

#define ENTRY(name) &mw_##name##_scheduler,
static const mw_scheduler *const schedulers[] = {SCHEDULERS(ENTRY)};
enum { SCHEDULER_COUNT = sizeof schedulers / sizeof(mw_scheduler *) };

const mw_scheduler *mw_scheduler_at(size_t index) {
    return index < SCHEDULER_COUNT ? schedulers[index] : NULL;
}

static bool takes(const mw_scheduler *scheduler, const char *name) {
    for (const mw_queue_option *option = scheduler->options; option && option->name; option++)
        if (strcmp(option->name, name) == 0) return true;
    return false;
}

/* Ends the message with the schedulers that take `option`, or with all if that is NULL. */
static void list(const char *option, char *error, size_t error_size) {
    const char *separator = "";
    for (size_t i = 0; error_size && i < SCHEDULER_COUNT; i++) {
        if (option && !takes(schedulers[i], option)) continue;
        size_t used = strlen(error);
        (void)snprintf(error + used, error_size - used, "%s %s", separator, schedulers[i]->name);
        separator = ",";
    }
}

static const char *stray_option(const mw_scheduler *scheduler, const mw_config *config) {
    const struct {
        const char *name;
        bool given;
    } options[] = {{"schedule_queues", config->schedule_queues != 0},
                   {"chain_size", config->chain_size != 0},
                   {"block_size", config->block_size != 0},
                   {"bag_window", config->bag_window != 0},
                   {"bag_fraction", config->bag_fraction != 0}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (options[i].given && !takes(scheduler, options[i].name)) return options[i].name;
    return NULL;
}

static bool differs(const char *setting, const char *fallback) {
    return setting && strcmp(setting, fallback) != 0;
}

static const char *refusal(const mw_scheduler *scheduler, const mw_config *config) {
    if (!scheduler->plan) return NULL;
    if (!config->timewarp) return "needs Time Warp";
    if (config->schedule_queues > config->threads)
        return "needs a thread for each schedule queue, so schedule_queues cannot exceed threads";
    if (config->chain_size > MW_LONGEST_TURN || config->block_size > MW_LONGEST_TURN)
        return "takes a chain_size or block_size of at most 1024";
    if (!(config->bag_window >= 0 && config->bag_fraction >= 0 && config->bag_fraction <= 1))
        return "needs a bag_window that is not negative, or a bag_fraction from 0 to 1";
    if (config->bag_window > 0 && config->bag_fraction > 0)
        return "takes bag_window or bag_fraction, not both";
    if (differs(config->input_queue, "split"))
        return "keeps each LP's events in a heap of its own, so input_queue must be 'split'";
    if (scheduler->has_bags && (differs(config->queue, "default") || config->queue_option_count))
        return "has unsorted bags in place of a schedule queue, so it takes no queue";
    return NULL;
}

const mw_scheduler *mw_scheduler_find(const char *name) {
    size_t index = 0;
    while (index < SCHEDULER_COUNT && differs(name, schedulers[index]->name)) index++;
    return mw_scheduler_at(index);
}

const mw_scheduler *mw_scheduler_choose(const mw_config *config, char *error, size_t error_size) {
    const mw_scheduler *scheduler = mw_scheduler_find(config->scheduler);
    if (!scheduler) {
        (void)snprintf(error, error_size, "unknown scheduler '%s'; choose from", config->scheduler);
        list(NULL, error, error_size);
        return NULL;
    }
    const char *option = stray_option(scheduler, config);
    if (option) {
        (void)snprintf(error, error_size, "%s does not apply to scheduler '%s'; it is for", option,
                       scheduler->name);
        list(option, error, error_size);
        return NULL;
    }
    const char *reason = refusal(scheduler, config);
    if (reason) (void)snprintf(error, error_size, "scheduler '%s' %s", scheduler->name, reason);
    return reason ? NULL : scheduler;
}
