#include "base/pool.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct PoolBlock {
    alignas(max_align_t) struct PoolBlock *previous;
    struct PoolBlock *next;
    int power; /* the block has 2^power bytes, and may become a spare; or 0 */
} Block;

static _Thread_local Spares *spares_in_use;

Spares *pool_recycle(Spares *spares) {
    Spares *before = spares_in_use;
    spares_in_use = spares;
    return before;
}

static void free_list(Block *first) {
    for (Block *block = first, *next; block; block = next) {
        next = block->next;
        free(block);
    }
}

void spares_free(Spares *spares) {
    for (int power = 0; power < SPARE_SIZES; power++)
        free_list(spares->first[power]);
    *spares = (Spares){0};
}

/* The bytes of a block, or 0 when they overflow. */
static size_t block_bytes(size_t count, size_t size) {
    return count > (SIZE_MAX / 2 - sizeof(Block)) / size ? 0 : sizeof(Block) + count * size;
}

/* Sweeps over a large array are much faster if it takes few entries of the page table. The advice
 * covers every page of the block, since realloc cannot remap one whose pages differ. */
static void *with_huge_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    enum { LEAST_BYTES = 8 << 20 };
    if (memory && bytes >= LEAST_BYTES) {
        size_t lead = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
        madvise(memory - lead, lead + bytes, MADV_HUGEPAGE);
    }
#else
    (void)bytes;
#endif
    return memory;
}

static void *adopt(Pool *pool, Block *block) {
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->previous = NULL;
    block->next = pool->first;
    if (pool->first)
        pool->first->previous = block;
    pool->first = block;
    return block + 1;
}

static Block *disown(Pool *pool, void *array) {
    Block *block = (Block *)array - 1;
    if (block->previous)
        block->previous->next = block->next;
    else
        pool->first = block->next;
    if (block->next)
        block->next->previous = block->previous;
    return block;
}

/* The power of the spare that would hold so many bytes, or 0 if there is to be none. */
static int spare_power(size_t bytes) {
    if (!spares_in_use || bytes > (size_t)1 << (SPARE_SIZES - 1))
        return 0;
    int power = 6;
    while ((size_t)1 << power < bytes)
        power++;
    return power;
}

static Block *new_block(size_t bytes, bool is_zeroed) {
    int power = spare_power(bytes);
    Block *block = power > 0 ? spares_in_use->first[power] : NULL;
    if (block)
        spares_in_use->first[power] = block->next;
    else if (power > 0)
        block = malloc((size_t)1 << power);
    else
        block = with_huge_pages(is_zeroed ? calloc(1, bytes) : malloc(bytes), bytes);
    if (block && power > 0 && is_zeroed)
        memset(block, 0, bytes);
    if (block)
        block->power = power;
    return block;
}

static void retire(Block *block) {
    if (!spares_in_use || block->power == 0) {
        free(block);
        return;
    }
    block->next = spares_in_use->first[block->power];
    spares_in_use->first[block->power] = block;
}

void *pool_zeroed(Pool *pool, size_t count, size_t size) {
    size_t bytes = block_bytes(count, size);
    return adopt(pool, bytes ? new_block(bytes, true) : NULL);
}

void *pool_unset(Pool *pool, size_t count, size_t size) {
    size_t bytes = block_bytes(count, size);
    return adopt(pool, bytes ? new_block(bytes, false) : NULL);
}

void *pool_copy(Pool *pool, const void *source, size_t count, size_t size) {
    void *copy = pool_unset(pool, count, size);
    if (copy && count > 0)
        memcpy(copy, source, count * size);
    return copy;
}

void *pool_resize(Pool *pool, void *array, size_t count, size_t size) {
    if (!array)
        return pool_unset(pool, count, size);
    size_t bytes = block_bytes(count, size);
    Block *old = disown(pool, array);
    Block *moved = bytes ? with_huge_pages(realloc(old, bytes), bytes) : NULL;
    if (moved)
        moved->power = 0;
    else
        pool->failed = true;
    return adopt(pool, moved ? moved : old);
}

void *pool_grow(Pool *pool, void *array, size_t *capacity, size_t needed, size_t size) {
    size_t count = 2 * *capacity + 64;
    if (count < needed)
        count = needed;
    array = pool_resize(pool, array, count, size);
    if (!pool->failed)
        *capacity = count;
    return array;
}

char *pool_string(Pool *pool, const char *text, size_t length) {
    char *copy = pool_unset(pool, length + 1, 1);
    if (copy) {
        memcpy(copy, text, length);
        copy[length] = '\0';
    }
    return copy;
}

void pool_release(Pool *pool, void *array) {
    if (array)
        retire(disown(pool, array));
}

void *pool_take(Pool *pool, Pool *other, void *array) {
    return adopt(pool, disown(other, array));
}

void pool_absorb(Pool *pool, Pool *other) {
    while (other->first)
        pool_take(pool, other, other->first + 1);
    pool->failed |= other->failed;
    *other = (Pool){0};
}

void pool_free(Pool *pool) {
    for (Block *block = pool->first, *next; block; block = next) {
        next = block->next;
        retire(block);
    }
    *pool = (Pool){0};
}
