/* A growable array of any type, and hints for the compiler and the cache. */
#ifndef MW_CORE_SUPPORT_VECTOR_H
#define MW_CORE_SUPPORT_VECTOR_H

#include <stdbool.h>
#include <stddef.h>

#define MW_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define MW_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define MW_OUTLINE __attribute__((noinline))
#define MW_INLINE static inline __attribute__((always_inline))

enum { MW_CACHE_LINE = 64 };

/* Zeroed is empty; release with free(vector.at). */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define MW_VECTOR(type)                                                                            \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }
// NOLINTEND(bugprone-macro-parentheses)

/* Both are false, with the vector unchanged, if memory ran out. */
#define MW_RESERVE(vector, wanted)                                                                 \
    (MW_LIKELY((wanted) <= (vector).capacity) ||                                                   \
     mw_vector_grow(&(vector).at, &(vector).capacity, (wanted), sizeof(__typeof__(*(vector).at))))
#define MW_PUSH(vector, item)                                                                      \
    (MW_RESERVE(vector, (vector).count + 1) && ((vector).at[(vector).count++] = (item), true))

bool mw_vector_grow(void *address_of_items, size_t *capacity, size_t wanted, size_t item_size);

/* A zeroed array of items whose size is a whole number of cache lines; NULL if memory ran out. */
void *mw_cache_lines(size_t count, size_t size);

#endif
