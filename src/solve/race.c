#include "solve/race.h"

#include "linalg/blas_setup.h"

/* The size (entries + rows + columns) from which a solve takes far longer than starting a
 * thread. */
#define WORTH_A_RACE 2e4
/* The counted work that the simplex method does while qlppf does one unit. The estimate is low, so
 * that qlppf seldom has to wait. */
#define PACE 0.35
/* What qlppf does before its first iteration, counted in iterations. */
#define SET_UP_ITERATIONS 12
/* The simplex method gives up after the set-up plus this many iterations of qlppf for each core
 * that qlppf still has. */
#define MOST_ITERATIONS 4
/* When the simplex method wins, it seldom needs more work than this per entry, row and column. A
 * dear factor would use the core well, so for each of qlppf's cores the simplex method gets at most
 * that much, or the work of one iteration if that is more. */
#define USUAL_WORK 1000

static double size_of(const Model *model) {
    return (double)sparse_count(&model->a) + model->rows + model->cols;
}

static bool is_called_off(void *owner) {
    return ((Race *)owner)->is_called_off;
}

static bool may_go_on(const Simplex *simplex, void *owner) {
    Race *race = owner;
    atomic_store_explicit(&race->work, simplex_work(simplex), memory_order_relaxed);
    return simplex_work(simplex) <= race->most_work && !race->is_called_off;
}

static bool has_answer(End end) {
    return end == END_OPTIMAL || end == END_INFEASIBLE || end == END_UNBOUNDED;
}

static void *run_simplex(void *argument) {
    Race *race = argument;
    Simplex *simplex = &race->driver.simplex;
    blas_prepare_thread(1);
    team_start(&race->own_team, (TeamOptions){1, 1, is_called_off, race});
    bool is_ready = driver_create(&race->driver, race->model, 1, &race->own_team);
    driver_watch(&race->driver, may_go_on, race);
    race->end = is_ready ? vertex_from_nothing(simplex) : END_FAILED;
    race->work = simplex_work(simplex);
    if (!has_answer(race->end))
        driver_free(&race->driver);
    team_end_loan(race->team);
    race->has_ended = true;
    return NULL;
}

void race_start(Race *race, const Model *model, Team *team) {
    if (size_of(model) < WORTH_A_RACE || blas_most_callers(team_limit(team)) < 2)
        return;
    race->model = model;
    race->team = team;
    race->most_work = INFINITY;
    team_lend_core(team);
    race->is_on = thread_start(&race->thread, run_simplex, race);
    if (!race->is_on)
        team_end_loan(team);
}

void race_count(Race *race, double work) {
    if (!race->is_on)
        return;
    if (race->allowed == 0) {
        race->allowed = PACE * SET_UP_ITERATIONS * work;
        int cores = team_limit(race->team) - 1;
        race->most_work = smaller(race->allowed + PACE * MOST_ITERATIONS * cores * work,
                                  cores * larger(USUAL_WORK * size_of(race->model), work));
    }
    race->allowed = smaller(race->allowed + PACE * work, race->most_work);
}

bool race_is_won_by_simplex(Race *race, bool waits) {
    if (!race->is_on)
        return false;
    unsigned turns = 0;
    while (waits && !race->has_ended && race->work <= race->allowed &&
           !team_must_stop(race->team, 0))
        team_pause(&turns);
    return race->has_ended && has_answer(race->end) && race->work <= race->allowed;
}

bool race_finish(Race *race) {
    if (!race->is_on)
        return false;
    bool is_won = race_is_won_by_simplex(race, true);
    race->is_called_off = true;
    pthread_join(race->thread, NULL);
    race->is_on = false;
    return is_won;
}
