/* GMP cannot report that memory has run out, so exact arithmetic runs inside an arena. That owns
 * all that GMP and this folder allocate, and on an error or at a limit a long jump abandons the
 * work. So no function in the arena returns a failure, and none may hold memory of another kind
 * across a call that allocates or polls.
 *
 * GMP's manual gives no meaning to a jump out of an allocator. It works because GMP keeps no state
 * between calls, and the numbers that it was working on are freed unread. */
#ifndef PERIGEE_EXACT_ARENA_H
#define PERIGEE_EXACT_ARENA_H

#include "base/error.h"
#include "base/team.h"
#include <gmp.h>
#include <stddef.h>

typedef struct Arena Arena;

/* Runs the work, and frees all that it allocated. False if it was abandoned: with an error, or
 * because the team had to stop. */
bool arena_run(void (*work)(void *), void *argument, Team *team, Error *error);

/* The functions below may be called only inside arena_run. */

void *arena_allocate(size_t count, size_t size);
void *arena_resize(void *array, size_t count, size_t size);
void arena_release(void *array);
#define ALLOCATE(type, count) ((type *)arena_allocate((size_t)(count), sizeof(type)))

/* Abandons the work if the team must stop. The team is asked once in some milliseconds' worth of
 * `work`, which counts operations on words. */
void arena_poll(double work);
/* Abandons the work. Fill in arena_error() first. */
_Noreturn void arena_abandon(void);
Error *arena_error(void);
Team *arena_team(void);
/* Abandons the work for want of memory, unless this is true. */
void arena_require(bool is_allocated);

/* Code that may call back into the host, which may use GMP too, runs between these two. */
Arena *arena_leave(void);
void arena_return(Arena *arena);

#endif
