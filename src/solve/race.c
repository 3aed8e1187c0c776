#include "solve/race.h"

#include "linalg/blas_setup.h"

/* The *outlook* estimates how much more work the simplex method needs; see look_ahead. A *turn* is
 * its one run on qlppf's own thread, where there is no second. */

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
 * dear factor would use the core well, so for each of qlppf's cores the simplex method is meant to
 * take at most that much, or the work of one iteration if that is more. */
#define USUAL_WORK 1000
/* With neither a factor nor a thread it gets this share of that, since all else waits meanwhile. */
#define SHARE_IN_TURN 0.5

/* Without a thread, the simplex method gets a turn if an iteration of qlppf takes DEAR_ITERATION
 * for each entry, row and column. Its outlook may then be TURN_ITERATIONS of those. */
#define DEAR_ITERATION 150
#define TURN_ITERATIONS 3
/* On a thread, its outlook and its work may be so many times what it is meant to take. */
#define OVERRUN 1.5
/* The outlook is taken after this work for each entry, row and column, and at each doubling. */
#define FIRST_LOOK 40
/* The outlook is the work that is expected still, and this share of the work so far. So the longer
 * the simplex method has run, the nearer to its end it must be. */
#define SHARE_OF_SPENT (1.0 / 3)
/* Winners took 0.4 to 1.5 steps for each row, and 1 to 10 more for each *fault*, which is a
 * variable outside its bounds. One with a reduced cost of the wrong sign takes about one. */
#define STEPS_A_ROW 0.8
#define STEPS_A_FAULT 2

static double size_of(const Model *model) {
    return (double)sparse_count(&model->a) + model->rows + model->cols;
}

static bool is_called_off(void *owner) {
    Race *race = owner;
    return race->has_thread ? race->is_called_off : team_must_stop(race->team, 0);
}

static Standing standing_of(const Simplex *simplex) {
    Standing now = {simplex_work(simplex), (double)simplex->steps};
    for (int v = 0; v < simplex->size; v++) {
        if (fabs(simplex_excess(simplex, v)) > simplex->tolerance)
            now.faults++;
        else if (simplex_gain(simplex, v) > simplex->tolerance)
            now.faults += 1.0 / STEPS_A_FAULT;
    }
    return now;
}

/* Where the simplex method wins, its steps stay cheap, so that its work grows about as their
 * number. Where the LU fills in, it grows as their square. One doubling is a rough guide to that
 * power, so the estimate moves only halfway. */
static double next_power(Standing last, Standing now) {
    if (last.power == 0)
        return 1;
    return (last.power + clamp(log(now.work / last.work) / log(now.steps / last.steps), 1, 2)) / 2;
}

/* The work of the usual number of steps. Where each step mends many rows at once, as among cuts
 * that are much alike, far fewer are needed; the faults then fall fast, and half that pace is
 * assumed to last. */
static double work_ahead(Standing last, Standing now, int rows) {
    double recent = now.work - last.work;
    double usual = larger(now.work * (pow(STEPS_A_ROW * rows / now.steps, now.power) - 1),
                          STEPS_A_FAULT * now.faults * recent / (now.steps - last.steps));
    if (now.faults >= last.faults)
        return usual;
    return smaller(usual, 2 * recent * now.faults / (last.faults - now.faults));
}

static void look_ahead(Race *race, const Simplex *simplex) {
    Standing now = standing_of(simplex);
    now.power = next_power(race->last, now);
    raise_to(&race->outlook, work_ahead(race->last, now, simplex->m) + SHARE_OF_SPENT * now.work);
    race->last = now;
}

static bool may_go_on(const Simplex *simplex, void *owner) {
    Race *race = owner;
    double work = simplex_work(simplex);
    atomic_store_explicit(&race->work, work, memory_order_relaxed);
    if (race->last.steps == 0)
        race->last = standing_of(simplex);
    else if (work >= larger(2 * race->last.work, FIRST_LOOK * size_of(race->model)))
        look_ahead(race, simplex);
    return work <= race->most_work && race->outlook <= race->most_outlook && !is_called_off(race);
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
    race->most_work = race->most_outlook = INFINITY;
    if (!race->is_on || blas_most_callers(team_limit(team)) < 2)
        return;
    team_lend_core(team);
    race->has_thread = true;
    if (thread_start(&race->thread, run_aside, race))
        return;
    race->has_thread = false;
    team_end_loan(team);
}

static void take_turn(Race *race) {
    run_simplex(race);
    race->has_ended = true;
}

/* The outlook is not heeded here: the faults may stand still for long and then vanish, and gradient
 * steps are the only other way. */
void race_without_rival(Race *race) {
    if (!race->is_on || race->allowed > 0)
        return;
    double share = race->has_thread ? 1 : SHARE_IN_TURN;
    race->most_work = race->allowed = share * USUAL_WORK * size_of(race->model);
    if (!race->has_thread)
        take_turn(race);
}

void race_count(Race *race, double work) {
    if (!race->is_on)
        return;
    if (!race->has_thread) {
        if (race->allowed > 0 || work < DEAR_ITERATION * size_of(race->model))
            return;
        race->most_outlook = TURN_ITERATIONS * work;
        race->most_work = race->allowed = race->most_outlook / SHARE_OF_SPENT;
        take_turn(race);
        return;
    }
    if (race->allowed == 0) {
        race->allowed = PACE * SET_UP_ITERATIONS * work;
        int cores = team_limit(race->team) - 1;
        double in_time = race->allowed + PACE * MOST_ITERATIONS * cores * work,
               meant = smaller(in_time, cores * larger(USUAL_WORK * size_of(race->model), work));
        race->most_work = smaller(in_time, OVERRUN * meant);
        race->most_outlook = larger(OVERRUN * meant, TURN_ITERATIONS * work);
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
    return race->has_ended && has_answer(race->end) && race->work <= race->allowed &&
           race->outlook <= race->most_outlook;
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
