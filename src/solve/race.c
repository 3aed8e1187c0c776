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

/* Without a thread, the simplex method gets a turn if an iteration of qlppf takes DEAR_ITERATION
 * for each entry, row and column. It goes on while it expects to end within TURN_ITERATIONS more of
 * them, which is judged after FIRST_LOOK of that work, and at each doubling. */
#define DEAR_ITERATION 150
#define TURN_ITERATIONS 3
#define FIRST_LOOK 0.08
/* As it goes on it must expect less and less, and nothing after so many times that work. */
#define LONGEST_TURN 3
/* Winners took 0.4 to 1.5 steps for each row, and 1 to 10 more for each infeasible variable. */
#define STEPS_A_ROW 0.8
#define STEPS_A_FAULT 2

static double size_of(const Model *model) {
    return (double)sparse_count(&model->a) + model->rows + model->cols;
}

static bool is_called_off(void *owner) {
    Race *race = owner;
    return race->has_thread ? race->is_called_off : team_must_stop(race->team, 0);
}

static double steps_for_faults(const Simplex *simplex) {
    double steps = 0;
    for (int v = 0; v < simplex->size; v++) {
        if (fabs(simplex_excess(simplex, v)) > simplex->tolerance)
            steps += STEPS_A_FAULT;
        else if (simplex_gain(simplex, v) > simplex->tolerance)
            steps++;
    }
    return steps;
}

/* Where the simplex method wins, its steps stay cheap, so that its work grows about as their
 * number. Where the LU fills in, it grows as their square. One doubling is a rough guide to that
 * power, so the estimate moves only halfway. */
static double next_power(const Race *race, const Simplex *simplex) {
    if (race->last_steps == 0)
        return 1;
    double recent = log(simplex_work(simplex) / race->last_work) /
                    log((double)simplex->steps / (double)race->last_steps);
    return (race->power + clamp(recent, 1, 2)) / 2;
}

static double work_ahead(const Race *race, const Simplex *simplex) {
    double work = simplex_work(simplex), steps = (double)simplex->steps;
    double work_a_step = (work - race->last_work) / (steps - (double)race->last_steps);
    return larger(work * (pow(STEPS_A_ROW * simplex->m / steps, race->power) - 1),
                  steps_for_faults(simplex) * work_a_step);
}

static bool is_on_course(Race *race, const Simplex *simplex) {
    if (simplex_work(simplex) < larger(2 * race->last_work, FIRST_LOOK * race->turn))
        return true;
    race->power = next_power(race, simplex);
    bool may_end = work_ahead(race, simplex) + simplex_work(simplex) / LONGEST_TURN <= race->turn;
    race->last_work = simplex_work(simplex);
    race->last_steps = simplex->steps;
    return may_end;
}

static bool may_go_on(const Simplex *simplex, void *owner) {
    Race *race = owner;
    atomic_store_explicit(&race->work, simplex_work(simplex), memory_order_relaxed);
    if (simplex_work(simplex) > race->most_work || is_called_off(race))
        return false;
    return race->has_thread || is_on_course(race, simplex);
}

static bool has_answer(End end) {
    return end == END_OPTIMAL || end == END_INFEASIBLE || end == END_UNBOUNDED;
}

static void run_simplex(Race *race) {
    Simplex *simplex = &race->driver.simplex;
    team_start(&race->own_team, (TeamOptions){1, 1, is_called_off, race});
    bool is_ready = driver_create(&race->driver, race->model, 1, &race->own_team);
    driver_watch(&race->driver, may_go_on, race);
    race->end = is_ready ? vertex_from_nothing(simplex) : END_FAILED;
    race->work = simplex_work(simplex);
    if (!has_answer(race->end))
        driver_free(&race->driver);
}

static void *run_aside(void *argument) {
    Race *race = argument;
    blas_prepare_thread(1);
    run_simplex(race);
    team_end_loan(race->team);
    race->has_ended = true;
    return NULL;
}

void race_start(Race *race, const Model *model, Team *team) {
    race->is_on = size_of(model) >= WORTH_A_RACE;
    race->model = model;
    race->team = team;
    race->most_work = INFINITY;
    if (!race->is_on || blas_most_callers(team_limit(team)) < 2)
        return;
    team_lend_core(team);
    race->has_thread = true;
    if (thread_start(&race->thread, run_aside, race))
        return;
    race->has_thread = false;
    team_end_loan(team);
}

static void allow_once(Race *race, double work) {
    if (race->allowed > 0)
        return;
    race->turn = work;
    race->most_work = race->allowed = race->has_thread ? work : LONGEST_TURN * work;
    if (race->has_thread)
        return;
    run_simplex(race);
    race->has_ended = true;
}

void race_without_rival(Race *race) {
    if (race->is_on)
        allow_once(race, (race->has_thread ? 1 : 0.5) * USUAL_WORK * size_of(race->model));
}

void race_count(Race *race, double work) {
    if (!race->is_on)
        return;
    if (!race->has_thread) {
        if (work >= DEAR_ITERATION * size_of(race->model))
            allow_once(race, TURN_ITERATIONS * work);
        return;
    }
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
    while (waits && race->has_thread && !race->has_ended && race->work <= race->allowed &&
           !team_must_stop(race->team, 0))
        team_pause(&turns);
    return race->has_ended && has_answer(race->end) && race->work <= race->allowed;
}

bool race_finish(Race *race) {
    if (!race->is_on)
        return false;
    bool is_won = race_is_won_by_simplex(race, true);
    race->is_called_off = true;
    if (race->has_thread)
        pthread_join(race->thread, NULL);
    race->is_on = false;
    return is_won;
}
