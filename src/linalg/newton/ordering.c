#include "linalg/newton/ordering.h"

#include "linalg/newton/dissection.h"
#include <stdlib.h>

/* Entries from which an ordering takes far longer than starting a thread. */
enum { WORTH_A_THREAD = 50000 };

/* AMD's own limit, in roots of the number of nodes. */
#define AMD_DENSE_DEGREE 10.0
/* Ours starts from the larger of these, and doubles until the dense nodes are no more than that
 * root. */
#define LEAST_DENSE_DEGREE 200
#define DENSE_OVER_MEAN 10

struct Ordering {
    Bridge bridge;
    cholmod_factor *factor;
    bool is_dissection, has_thread;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    atomic_bool is_done, is_abandoned; /* the thread that sets the later one frees the ordering */
};

/* METIS uses the C library's global random numbers. So dissections run one at a time, and each
 * restores their state. */
static pthread_mutex_t metis_turn = PTHREAD_MUTEX_INITIALIZER;

static void take_turn(void) {
    pthread_mutex_lock(&metis_turn);
}

static void end_turn(void) {
    pthread_mutex_unlock(&metis_turn);
}

/* A fork waits for any running dissection, even an abandoned one. Otherwise the child would inherit
 * its locks, among them that of the random numbers, without the thread that releases them. */
static void watch_forks(void) {
    pthread_atfork(take_turn, end_turn, end_turn);
}

static void *dissect(Ordering *self) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char own_stream[128]; /* the size of the default one, so that the numbers are the same */
    pthread_once(&once, watch_forks);
    take_turn();
    char *stream = initstate(1, own_stream, sizeof own_stream);
    void *order = dissection_order(&self->bridge, &self->is_abandoned);
    setstate(stream);
    end_turn();
    return order;
}

static void compute(Ordering *self) {
    Bridge *bridge = &self->bridge;
    void *order = self->is_dissection ? dissect(self) : NULL;
    if (self->is_abandoned)
        return;
    bridge->common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    self->factor = CHOLMOD(bridge, analyze_p, &bridge->matrix, order, NULL, 0);
}

static void destroy(Ordering *self) {
    CHOLMOD(&self->bridge, free_factor, &self->factor);
    bridge_finish(&self->bridge);
    free(self);
}

static void *compute_aside(void *argument) {
    Ordering *self = argument;
    compute(self);
    pthread_mutex_lock(&self->lock);
    bool is_abandoned = self->is_abandoned;
    self->is_done = true;
    pthread_cond_signal(&self->ended);
    pthread_mutex_unlock(&self->lock);
    if (is_abandoned)
        destroy(self);
    return NULL;
}

/* Minimum degree spends the square of a node's degree on it, so a few nodes of a high degree can
 * take most of its time. Those are better put last at once. Returns the degree above which that
 * happens, in AMD's unit, the root of the number of nodes. */
static double dense_degree(const Sparse *lower, Pool *pool) {
    int n = lower->cols, *degree = NEW(pool, int, n);
    double root = sqrt(n), limit = larger(LEAST_DENSE_DEGREE,
                                          DENSE_OVER_MEAN * 2 * (double)sparse_count(lower) / n);
    if (!degree)
        return AMD_DENSE_DEGREE;
    for (int j = 0; j < n; j++) {
        degree[j] += sparse_length(lower, j);
        for (Offset p = lower->start[j]; p < lower->start[j + 1]; p++)
            degree[lower->index[p]]++;
    }
    while (limit < AMD_DENSE_DEGREE * root) {
        int above = 0;
        for (int j = 0; j < n; j++)
            above += degree[j] > limit;
        if (above <= root)
            break;
        limit *= 2;
    }
    pool_release(pool, degree);
    return smaller(limit / root, AMD_DENSE_DEGREE);
}

Ordering *ordering_begin(const Sparse *lower, OrderingKind kind, const Team *team) {
    Ordering *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (Ordering){.is_dissection = kind == ORDER_DISSECTION,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .ended = PTHREAD_COND_INITIALIZER};
    if (!bridge_start(&self->bridge, lower, CHOLMOD_AMD, bridge_needs_width(lower))) {
        destroy(self);
        return NULL;
    }
    self->bridge.common.supernodal = CHOLMOD_SIMPLICIAL;
    if (sparse_count(lower) >= WORTH_A_THREAD)
        self->bridge.common.method[0].prune_dense = dense_degree(lower, &self->bridge.pool);
    self->has_thread = team && sparse_count(lower) >= WORTH_A_THREAD &&
                       thread_start(&self->thread, compute_aside, self);
    if (!self->has_thread)
        compute(self);
    return self;
}

/* False if the ordering was abandoned, and so is no longer the caller's. */
static bool await(Ordering *self, Team *team, bool waits) {
    pthread_t thread = self->thread;
    pthread_mutex_lock(&self->lock);
    while (waits && self->has_thread && !self->is_done && !team_must_stop(team, 0))
        thread_wait_briefly(&self->ended, &self->lock);
    bool has_thread = self->has_thread, is_abandoned = has_thread && !self->is_done;
    self->is_abandoned = is_abandoned;
    pthread_mutex_unlock(&self->lock);
    if (is_abandoned)
        pthread_detach(thread);
    else if (has_thread)
        pthread_join(thread, NULL);
    return !is_abandoned;
}

static bool copy_result(const Ordering *self, Elimination *elimination, Pool *pool) {
    const Bridge *bridge = &self->bridge;
    int n = (int)self->factor->n;
    *elimination = (Elimination){NEW_UNSET(pool, int, n), NEW_UNSET(pool, int, n),
                                 bridge->common.lnz, bridge->common.fl};
    for (int k = 0; k < n && !pool->failed; k++) {
        elimination->order[k] = (int)bridge_get(bridge, self->factor->Perm, k);
        elimination->height[k] = (int)bridge_get(bridge, self->factor->ColCount, k);
    }
    return !pool->failed;
}

bool ordering_end(Ordering *ordering, Team *team, Elimination *elimination, Pool *pool,
                  Error *error) {
    if (!ordering)
        return out_of_memory(error);
    if (!await(ordering, team, true))
        return was_stopped(error);
    bool done = ordering->factor ? copy_result(ordering, elimination, pool) || out_of_memory(error)
                                 : bridge_failure(&ordering->bridge, error);
    destroy(ordering);
    return done;
}

void ordering_abandon(Ordering *ordering) {
    if (ordering && await(ordering, NULL, false))
        destroy(ordering);
}
