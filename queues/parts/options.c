/* Parses option values and words the refusals. */
#include "options.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool mw_options_refuse(mw_options *options, const char *format, ...) {
    if (options->failed) return false;
    options->failed = true;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(options->error, options->error_size, format, arguments);
    va_end(arguments);
    return true;
}

void mw_options_list(mw_options *options, size_t index, const char *item) {
    if (!options->error_size) return;
    size_t used = strlen(options->error);
    (void)snprintf(options->error + used, options->error_size - used, "%s%s", index ? ", " : " ",
                   item);
}

const char *mw_options_given(const mw_queue_config *config, const char *name) {
    size_t length = strlen(name);
    for (size_t i = 0; i < config->option_count; i++) {
        const char *option = config->options[i];
        if (strncmp(option, name, length) == 0 && option[length] == '=') return option + length + 1;
    }
    return NULL;
}

static const char *text_of(const mw_options *options, const char *name) {
    const char *given = mw_options_given(options->config, name);
    if (given) return given;
    for (const mw_queue_option *option = options->type->options; option && option->name; option++)
        if (strcmp(option->name, name) == 0) return option->fallback;
    return "";
}

bool mw_options_is_auto(const mw_options *options, const char *name) {
    return strcmp(text_of(options, name), "auto") == 0;
}

/* NaN unless the whole text is a number. */
static double parse(const char *text) {
    char *end;
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL); /* the host's may have decimal commas */
    if (!plain) return NAN;
    double value = strtod_l(text, &end, plain);
    freelocale(plain);
    return end == text || *end || isspace((unsigned char)*text) ? NAN : value;
}

uint32_t mw_options_integer(mw_options *options, const char *name, uint32_t min, uint32_t max) {
    const char *text = text_of(options, name);
    double value = parse(text);
    if (value >= min && value <= max && value == floor(value)) return (uint32_t)value;
    mw_options_refuse(options,
                      "option '%s' of queue '%s' must be an integer from %u to %u, not '%s'", name,
                      options->type->name, min, max, text);
    return min;
}

uint32_t mw_options_power_of_two(mw_options *options, const char *name, uint32_t min,
                                 uint32_t max) {
    const char *text = text_of(options, name);
    for (uint32_t value = min; value <= max; value *= 2)
        if (parse(text) == value) return value;
    mw_options_refuse(options,
                      "option '%s' of queue '%s' must be a power of two from %u to %u, not '%s'",
                      name, options->type->name, min, max, text);
    return min;
}

double mw_options_number(mw_options *options, const char *name, double min, double max) {
    const char *text = text_of(options, name);
    double value = parse(text);
    if (value >= min && value <= max) return value;
    mw_options_refuse(options, "option '%s' of queue '%s' must be a number from %g to %g, not '%s'",
                      name, options->type->name, min, max, text);
    return min;
}

unsigned mw_options_choice(mw_options *options, const char *name, const char *const *choices) {
    const char *text = text_of(options, name);
    for (unsigned i = 0; choices[i]; i++)
        if (strcmp(text, choices[i]) == 0) return i;
    if (mw_options_refuse(options, "option '%s' of queue '%s' cannot be '%s'; choose from", name,
                          options->type->name, text))
        for (size_t i = 0; choices[i]; i++) mw_options_list(options, i, choices[i]);
    return 0;
}

bool mw_options_flag(mw_options *options, const char *name) {
    static const char *const choices[] = {"false", "true", NULL};
    return mw_options_choice(options, name, choices) == 1;
}
