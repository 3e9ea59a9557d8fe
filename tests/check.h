/* Assertions for the C tests, active in release builds too. */
#ifndef MW_TESTS_CHECK_H
#define MW_TESTS_CHECK_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

_Noreturn static inline void check_failed(const char *text, const char *file, int line) {
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    abort();
}

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))

#endif
