/* The caller opens a round, works on it like any helper, closes it, and waits until no helper is
 * inside. So a helper that is slow to wake delays nothing. */
#include "base/team.h"

#include "base/machine.h"
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum {
    TURNS_BEFORE_YIELDING = 200,
    TURNS_BEFORE_SLEEPING = 2000, /* about a millisecond; most gaps between rounds are shorter */
    STRETCHES_A_THREAD = 4,
    POLL_NANOSECONDS = 20000000,
    REST_NANOSECONDS = 500000,
};

void team_start(Team *team, TeamOptions options) {
    *team = (Team){.options = options,
                   .size = 1,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .wake = PTHREAD_COND_INITIALIZER};
}

void team_pause(unsigned *turns) {
    if (++*turns > TURNS_BEFORE_YIELDING)
        sched_yield();
#if defined(__GNUC__) && defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

static void take_tasks(Team *team, int worker) {
    for (int task; (task = team->next++) < team->count;)
        team->task(team->context, task, worker);
}

static bool has_news(const Team *team, long last) {
    long round = team->round;
    return (round % 2 == 1 && round != last) || team->dismissed;
}

static void await_news(Team *team, long last) {
    for (unsigned turns = 0; turns < TURNS_BEFORE_SLEEPING; team_pause(&turns))
        if (has_news(team, last))
            return;
    pthread_mutex_lock(&team->lock);
    team->sleepers++;
    if (!has_news(team, last))
        pthread_cond_wait(&team->wake, &team->lock);
    team->sleepers--;
    pthread_mutex_unlock(&team->lock);
}

static void *help(void *argument) {
    Team *team = argument;
    int worker = ++team->enlisted;
    for (long last = 0; !team->dismissed;) {
        while (team->resting == worker && !team->dismissed)
            nanosleep(&(struct timespec){.tv_nsec = REST_NANOSECONDS}, NULL);
        await_news(team, last);
        team->inside++;
        long round = team->round;
        if (round % 2 == 1) {
            take_tasks(team, worker);
            last = round;
        }
        team->inside--;
    }
    return NULL;
}

static void wake_sleepers(Team *team) {
    if (team->sleepers == 0)
        return;
    pthread_mutex_lock(&team->lock);
    pthread_cond_broadcast(&team->wake);
    pthread_mutex_unlock(&team->lock);
}

void team_free(Team *team) {
    team->dismissed = true;
    wake_sleepers(team);
    while (team->size > 1)
        pthread_join(team->helper[--team->size], NULL);
}

bool thread_start(pthread_t *thread, void *(*work)(void *), void *argument) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(thread, NULL, work, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void thread_wait_briefly(pthread_cond_t *condition, pthread_mutex_t *lock) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + POLL_NANOSECONDS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + POLL_NANOSECONDS) % 1000000000;
    pthread_cond_timedwait(condition, lock, &until);
}

/* joblib and Dask set OMP_NUM_THREADS to tell their workers how many cores are theirs. It may be a
 * list, whose first number counts. */
static int default_threads(int processes) {
    int share = larger_int(1, machine_cores() / larger_int(processes, 1));
    const char *asked = getenv("OMP_NUM_THREADS");
    long most = asked ? strtol(asked, NULL, 10) : 0;
    return most >= 1 && most < share ? (int)most : share;
}

int team_limit(Team *team) {
    if (!team)
        return 1;
    TeamOptions *options = &team->options;
    if (options->most == 0)
        options->most = default_threads(options->share);
    return smaller_int(options->most, MAX_THREADS);
}

int team_grow(Team *team, int wanted) {
    while (team && team->size < wanted && team->size < team_limit(team) &&
           thread_start(&team->helper[team->size], help, team))
        team->size++;
    return team_size(team);
}

void team_lend_core(Team *team) {
    team->resting = team_limit(team) - 1;
}

void team_end_loan(Team *team) {
    team->resting = 0;
}

void team_run(Team *team, int count, Task *task, void *context) {
    if (team_size(team) == 1 || count == 1) {
        for (int k = 0; k < count; k++)
            task(context, k, 0);
        return;
    }
    team->task = task;
    team->context = context;
    team->count = count;
    team->next = 0;
    team->round++;
    wake_sleepers(team);
    take_tasks(team, 0);
    team->round++;
    for (unsigned turns = 0; team->inside > 0;)
        team_pause(&turns);
}

typedef struct {
    Stretch *stretch;
    void *context;
    long count, stretches;
} Loop;

static void run_stretch(void *context, int task, int worker) {
    const Loop *loop = context;
    loop->stretch(loop->context, (int)(loop->count * task / loop->stretches),
                  (int)(loop->count * (task + 1) / loop->stretches), worker);
}

void team_share(Team *team, int count, int least, Stretch *stretch, void *context) {
    int stretches = smaller_int(STRETCHES_A_THREAD * team_size(team), count / least);
    if (team_size(team) == 1 || stretches <= 1)
        stretch(context, 0, count, 0);
    else
        team_run(team, stretches, run_stretch, &(Loop){stretch, context, count, stretches});
}

bool team_must_stop(Team *team, int worker) {
    if (team && worker == 0 && !team->halted && team->options.must_stop)
        team->halted = team->options.must_stop(team->options.owner);
    return team_is_halted(team);
}

typedef struct {
    void (*work)(void *);
    void *argument;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool is_done;
} Supervised;

static void *work_and_signal(void *argument) {
    Supervised *job = argument;
    job->work(job->argument);
    pthread_mutex_lock(&job->lock);
    job->is_done = true;
    pthread_cond_signal(&job->ended);
    pthread_mutex_unlock(&job->lock);
    return NULL;
}

void team_supervise(Team *team, void (*work)(void *), void (*cancel)(void *), void *argument) {
    Supervised job = {work, argument, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    pthread_t thread;
    if (!team || !thread_start(&thread, work_and_signal, &job)) {
        work(argument);
        return;
    }
    pthread_mutex_lock(&job.lock);
    while (!job.is_done && !team_must_stop(team, 0))
        thread_wait_briefly(&job.ended, &job.lock);
    if (!job.is_done)
        cancel(argument);
    pthread_mutex_unlock(&job.lock);
    pthread_join(thread, NULL);
}
