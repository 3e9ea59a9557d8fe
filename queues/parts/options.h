/* Reads the "key=value" options of a queue. The first error stands, and later reads return a
 * harmless value, so `create` reads them all and then checks `failed` once. */
#ifndef MW_QUEUES_PARTS_OPTIONS_H
#define MW_QUEUES_PARTS_OPTIONS_H

#include "queues/queue.h"

typedef struct mw_options {
    const mw_queue_type *type;
    const mw_queue_config *config;
    char *error;
    size_t error_size;
    bool failed;
} mw_options;

/* Starts the message, unless there is one already, in which case it returns false. */
__attribute__((format(printf, 2, 3))) bool mw_options_refuse(mw_options *options,
                                                             const char *format, ...);
/* Adds the `index`th item of a list to the message. */
void mw_options_list(mw_options *options, size_t index, const char *item);

/* The value given for `name`, or NULL. */
const char *mw_options_given(const mw_queue_config *config, const char *name);

/* These use the fallback in the type's table of options if no value was given. */
bool mw_options_is_auto(const mw_options *options, const char *name);
uint32_t mw_options_integer(mw_options *options, const char *name, uint32_t min, uint32_t max);
uint32_t mw_options_power_of_two(mw_options *options, const char *name, uint32_t min, uint32_t max);
double mw_options_number(mw_options *options, const char *name, double min, double max);
bool mw_options_flag(mw_options *options, const char *name);
/* The index of the value in `choices`, which ends at a NULL. */
unsigned mw_options_choice(mw_options *options, const char *name, const char *const *choices);

/* Whether a setting of the config, which may be NULL, has this value. */
static inline bool mw_setting_is(const char *setting, const char *value) {
    return setting && strcmp(setting, value) == 0;
}

#endif
