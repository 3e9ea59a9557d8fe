/* Numbers the names of a network's nodes. */
#ifndef MW_CORE_GRAPH_NAMES_H
#define MW_CORE_GRAPH_NAMES_H

#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */
/* `names` holds `count` strings, each with its zero byte, in under 4 GB. Sets numbers[i * stride]
 * to the number of string i, from 0 in order of first appearance, and moves the different strings
 * to the front in that order. Returns how many those are, or -1 if memory ran out. */
int32_t mw_number_names(char *names, size_t count, uint32_t *numbers, size_t stride);
/* ffi: end */
#pragma GCC visibility pop

#endif
