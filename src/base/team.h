/* The threads of one solve, and the signal that tells long work to stop. Threads are started only
 * when some work asks for them, and then live until the team is freed. Wherever a Team is taken,
 * NULL means one thread that is never stopped. */
#ifndef PERIGEE_BASE_TEAM_H
#define PERIGEE_BASE_TEAM_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { MAX_THREADS = 256 };

/* `worker` is below the team's size, and no two tasks run on one worker at once. */
typedef void Task(void *context, int task, int worker);
/* Items begin to end - 1 of some loop. */
typedef void Stretch(void *context, int begin, int end, int worker);

typedef struct {
    int most;                       /* threads; 0 for this process's share of the cores */
    int share;                      /* how many processes divide the cores */
    bool (*must_stop)(void *owner); /* or NULL; only the thread that made the team calls it */
    void *owner;
} TeamOptions;

typedef struct {
    TeamOptions options;
    int size;
    atomic_bool halted;

    pthread_t helper[MAX_THREADS];
    pthread_mutex_t lock;
    pthread_cond_t wake;
    atomic_int enlisted, sleepers, inside;
    atomic_long round; /* odd while a round of tasks is open */
    atomic_bool dismissed;
    atomic_int resting; /* the helper whose core is lent, or 0 */
    Task *task;
    void *context;
    int count;
    atomic_int next;
} Team;

/* The team must not be moved. */
void team_start(Team *team, TeamOptions options);
void team_free(Team *team);

/* The size that the team may reach. Every number of threads, that of BLAS too, comes from here. */
int team_limit(Team *team);
/* Starts threads until there are `wanted`, as far as the limit and the system allow. Returns the
 * size, which may be larger from an earlier call. */
int team_grow(Team *team, int wanted);
static inline int team_size(const Team *team) {
    return team ? team->size : 1;
}

/* While a core is lent to other work, the last helper that the team may have takes no tasks. That
 * changes no result. Any thread may end the loan. */
void team_lend_core(Team *team);
void team_end_loan(Team *team);

/* Runs tasks 0 to count - 1 and returns when all are done. They start in order, so a task may wait
 * for an earlier one. The caller is worker 0. */
void team_run(Team *team, int count, Task *task, void *context);
/* Runs a loop of `count` items in stretches, of which none is shorter than `least`. */
void team_share(Team *team, int count, int least, Stretch *stretch, void *context);
/* One turn of a loop that waits for another thread. */
void team_pause(unsigned *turns);

/* Whether work should be abandoned. Once true it stays so. Only worker 0 calls
 * options.must_stop. */
bool team_must_stop(Team *team, int worker);
static inline bool team_is_halted(const Team *team) {
    return team && team->halted;
}
/* For work that cannot call team_must_stop: runs it on a thread of its own while the caller polls,
 * and calls `cancel` once if the team must stop. Returns when the work has ended. */
void team_supervise(Team *team, void (*work)(void *), void (*cancel)(void *), void *argument);

/* Starts a thread that takes no signals. False if the system refuses. */
bool thread_start(pthread_t *thread, void *(*work)(void *), void *argument);
/* As pthread_cond_wait, but it returns in time to look for a limit or an interrupt. */
void thread_wait_briefly(pthread_cond_t *condition, pthread_mutex_t *lock);

#endif
