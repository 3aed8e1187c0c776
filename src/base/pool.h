/* A pool owns the arrays of one object and frees them together. A failed allocation returns NULL
 * and marks the pool, so that a constructor allocates all it needs and then tests `failed` once.
 * A zeroed Pool is empty and ready, and a Pool may be moved by assignment. */
#ifndef PERIGEE_BASE_POOL_H
#define PERIGEE_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct PoolBlock *first;
    bool failed;
} Pool;

/* Small blocks that pools have freed, by the power of two that is their size. Work that is repeated
 * takes its arrays from here, and so stops calling malloc once it has all that it needs. A zeroed
 * Spares is empty. */
enum { SPARE_SIZES = 21 };
typedef struct {
    struct PoolBlock *first[SPARE_SIZES];
} Spares;

/* From now on the pools of this thread use these spares, or none if NULL. Returns those that they
 * used before. */
Spares *pool_recycle(Spares *spares);
void spares_free(Spares *spares);

void *pool_zeroed(Pool *pool, size_t count, size_t size);
/* Unset memory: pages that are never written cost nothing. */
void *pool_unset(Pool *pool, size_t count, size_t size);
void *pool_copy(Pool *pool, const void *source, size_t count, size_t size);
/* Moves array (or NULL) to a block of count items. On failure the old block is returned. */
void *pool_resize(Pool *pool, void *array, size_t count, size_t size);
/* As pool_resize, to at least `needed` items and in geometric steps; updates *capacity. */
void *pool_grow(Pool *pool, void *array, size_t *capacity, size_t needed, size_t size);
/* The first `length` bytes of text, as a string. */
char *pool_string(Pool *pool, const char *text, size_t length);
/* Frees one array early. NULL is allowed. */
void pool_release(Pool *pool, void *array);
/* Takes over one array of another pool, and returns it. */
void *pool_take(Pool *pool, Pool *other, void *array);
/* Takes over the arrays of another pool, which is left empty. */
void pool_absorb(Pool *pool, Pool *other);
void pool_free(Pool *pool);

#define NEW(pool, type, count) ((type *)pool_zeroed(pool, (size_t)(count), sizeof(type)))
#define NEW_UNSET(pool, type, count) ((type *)pool_unset(pool, (size_t)(count), sizeof(type)))
#define COPY(pool, array, count) pool_copy(pool, array, (size_t)(count), sizeof *(array))
#define RESIZE(pool, array, count)                                                                 \
    ((array) = pool_resize(pool, array, (size_t)(count), sizeof *(array)))
/* True when array, whose size_t capacity is kept up to date, has room for `needed` items. */
#define RESERVE(pool, array, capacity, needed)                                                     \
    ((size_t)(needed) <= (capacity) ||                                                             \
     ((array) = pool_grow(pool, array, &(capacity), (size_t)(needed), sizeof *(array)),            \
      !(pool)->failed))

#endif
