#include "exact/arena.h"

#include "base/pool.h"
#include <setjmp.h>
#include <string.h>

#define WORK_BETWEEN_POLLS 1e6

/* Most numbers have a word or two, and malloc would cost more than their arithmetic. So blocks of
 * up to SMALL_WORDS are cut from chunks, and those released are kept in a list for each length. */
enum { SMALL_WORDS = 8, CHUNK_WORDS = 4096 };

typedef union Word {
    union Word *next; /* in a block that is in a list */
    mp_limb_t limb;
} Word;

struct Arena {
    Pool pool;
    Word *released[SMALL_WORDS + 1];
    Word *chunk;
    size_t words_left; /* at the start of the chunk */
    Team *team;
    Error *error;
    double work; /* since the team was last asked */
    jmp_buf way_out;
};

static _Thread_local Arena *current;

/* GMP has one set of allocators for the whole process. Ours are installed only while an arena is
 * open, since the host may wrap them or unload us. They pass a request on to those that were there
 * before, unless its thread is in an arena. */
static struct {
    pthread_mutex_t lock;
    int arenas;      /* that are open */
    bool is_wrapped; /* others installed theirs meanwhile, and are taken to call ours */
    void *(*allocate)(size_t);
    void *(*resize)(void *, size_t, size_t);
    void (*release)(void *, size_t);
} host = {PTHREAD_MUTEX_INITIALIZER};

static size_t words_for(size_t size) {
    return size <= sizeof(Word) ? 1 : (size - 1) / sizeof(Word) + 1;
}

static void *allocate_for_gmp(size_t size) {
    Arena *arena = current;
    size_t words = words_for(size);
    if (!arena)
        return host.allocate(size);
    if (words > SMALL_WORDS)
        return arena_resize(NULL, size, 1);
    Word *block = arena->released[words];
    if (block) {
        arena->released[words] = block->next;
        return block;
    }
    if (arena->words_left < words) {
        arena->chunk = arena_resize(NULL, CHUNK_WORDS, sizeof(Word));
        arena->words_left = CHUNK_WORDS;
    }
    arena->words_left -= words;
    return arena->chunk + arena->words_left;
}

static void release_for_gmp(void *block, size_t size) {
    Arena *arena = current;
    size_t words = words_for(size);
    if (!arena) {
        host.release(block, size);
    } else if (words > SMALL_WORDS) {
        arena_release(block);
    } else {
        ((Word *)block)->next = arena->released[words];
        arena->released[words] = block;
    }
}

static void *resize_for_gmp(void *block, size_t old_size, size_t size) {
    if (!current)
        return host.resize(block, old_size, size);
    if (words_for(old_size) > SMALL_WORDS && words_for(size) > SMALL_WORDS)
        return arena_resize(block, size, 1);
    void *moved = memcpy(allocate_for_gmp(size), block, size < old_size ? size : old_size);
    release_for_gmp(block, old_size);
    return moved;
}

static void install_allocators(void) {
    void *(*allocate)(size_t);
    pthread_mutex_lock(&host.lock);
    mp_get_memory_functions(&allocate, NULL, NULL);
    if (host.arenas++ == 0 && !host.is_wrapped && allocate != allocate_for_gmp) {
        mp_get_memory_functions(&host.allocate, &host.resize, &host.release);
        mp_set_memory_functions(allocate_for_gmp, resize_for_gmp, release_for_gmp);
    }
    pthread_mutex_unlock(&host.lock);
}

static void restore_allocators(void) {
    void *(*allocate)(size_t);
    pthread_mutex_lock(&host.lock);
    mp_get_memory_functions(&allocate, NULL, NULL);
    if (--host.arenas == 0) {
        host.is_wrapped = allocate != allocate_for_gmp;
        if (!host.is_wrapped)
            mp_set_memory_functions(host.allocate, host.resize, host.release);
    }
    pthread_mutex_unlock(&host.lock);
}

/* The Arena lives in the caller's frame, since longjmp leaves this function's locals undefined. */
static bool run_to_the_end(Arena *arena, void (*work)(void *), void *argument) {
    if (setjmp(arena->way_out) != 0)
        return false;
    work(argument);
    return true;
}

bool arena_run(void (*work)(void *), void *argument, Team *team, Error *error) {
    Arena arena = {.team = team, .error = error};
    install_allocators();
    current = &arena;
    bool done = run_to_the_end(&arena, work, argument);
    current = NULL;
    restore_allocators();
    pool_free(&arena.pool);
    return done;
}

void arena_abandon(void) {
    longjmp(current->way_out, 1);
}

Error *arena_error(void) {
    return current->error;
}

Team *arena_team(void) {
    return current->team;
}

void arena_require(bool is_allocated) {
    if (is_allocated)
        return;
    out_of_memory(current->error);
    arena_abandon();
}

void *arena_allocate(size_t count, size_t size) {
    void *array = pool_zeroed(&current->pool, count, size);
    arena_require(array != NULL);
    return array;
}

void *arena_resize(void *array, size_t count, size_t size) {
    array = pool_resize(&current->pool, array, count, size);
    arena_require(!current->pool.failed);
    return array;
}

void arena_release(void *array) {
    pool_release(&current->pool, array);
}

void arena_poll(double work) {
    if ((current->work += work) < WORK_BETWEEN_POLLS)
        return;
    current->work = 0;
    Arena *arena = arena_leave();
    bool must_stop = team_must_stop(arena->team, 0);
    arena_return(arena);
    if (must_stop) {
        was_stopped(arena->error);
        arena_abandon();
    }
}

Arena *arena_leave(void) {
    Arena *arena = current;
    current = NULL;
    return arena;
}

void arena_return(Arena *arena) {
    current = arena;
}
