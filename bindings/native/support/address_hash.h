/* Fibonacci hashing: the high bits of a word times this constant depend on all of the word. That
 * suits addresses, whose low bits are alike. */
#ifndef MW_BINDINGS_SUPPORT_ADDRESS_HASH_H
#define MW_BINDINGS_SUPPORT_ADDRESS_HASH_H

#include <stdint.h>

/* 2^64 divided by the golden ratio. */
#define HASH_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

#endif
