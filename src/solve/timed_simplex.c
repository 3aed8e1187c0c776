#include "solve/timed_simplex.h"

#include "linalg/vector.h"
#include "presolve/scaling.h"

enum { WORK_BETWEEN_ASKING = 1 << 18 };

/* A model that has grown by this factor is scaled anew. */
#define MOST_GROWTH 1.5

static bool has_time(const Simplex *simplex, void *owner) {
    TimedSimplex *timed = owner;
    if (simplex_work(simplex) < timed->asked + WORK_BETWEEN_ASKING)
        return true;
    timed->asked = simplex_work(simplex);
    bool is_spent = timed->most_work > 0 && timed->asked > timed->most_work;
    return !team_must_stop(simplex->team, 0) && !is_spent;
}

static bool create(TimedSimplex *timed, const Model *model, const Scaling *scaling) {
    Simplex *simplex = &timed->simplex;
    bool done = simplex_create(simplex, model, scaling, &timed->team);
    simplex->go_on = has_time;
    simplex->owner = timed;
    timed->x = NEW_UNSET(&simplex->pool, double, model->cols);
    timed->y = NEW_UNSET(&simplex->pool, double, model->rows);
    timed->basis = NEW_UNSET(&simplex->pool, unsigned char, model->cols + model->rows);
    return done && !simplex->pool.failed;
}

static void start_clock(TimedSimplex *timed, Budget *budget) {
    timed->budget = budget;
    timed->asked = timed->most_work = 0;
    team_start(&timed->team, budget_team(budget));
}

bool timed_simplex_create(TimedSimplex *timed, const Model *model, double magnification,
                          Budget *budget) {
    Pool pool = {0};
    Scaling scaling;
    *timed = (TimedSimplex){.scaled_size = model->cols + model->rows};
    start_clock(timed, budget);
    bool done = scaling_for_simplex(model, &scaling, &pool);
    scaling.objective *= magnification;
    done = done && create(timed, model, &scaling);
    pool_free(&pool);
    return done;
}

static bool extends_scaling(const Simplex *old, const Model *model, Scaling *scaling, Pool *pool) {
    if (!scaling_create(scaling, model, pool))
        return false;
    vector_copy(old->n, old->unit, scaling->col);
    for (int i = 0; i < old->m; i++)
        scaling->row[i] = 1 / old->unit[old->n + i];
    return scaling_extend(model, old->m, old->n, scaling);
}

bool timed_simplex_grow(TimedSimplex *timed, const Model *model, Budget *budget) {
    Pool pool = {0};
    Scaling scaling;
    Simplex old = timed->simplex;
    bool done;
    if (model->cols + model->rows <= MOST_GROWTH * timed->scaled_size &&
        extends_scaling(&old, model, &scaling, &pool)) {
        start_clock(timed, budget);
        done = create(timed, model, &scaling) && simplex_take_over(&timed->simplex, &old);
    } else {
        done = timed_simplex_create(timed, model, 1, budget);
    }
    simplex_free(&old);
    pool_free(&pool);
    return done;
}

void timed_simplex_renew(TimedSimplex *timed, const Model *model, Budget *budget) {
    Simplex *simplex = &timed->simplex;
    start_clock(timed, budget);
    simplex->go_on = has_time;
    simplex_renew(simplex, model, scaling_of_objective(model, simplex->unit));
}

Outcome timed_simplex_outcome(const TimedSimplex *timed, End end, Error *error) {
    if (end == END_OPTIMAL)
        return OUTCOME_ACCEPTED;
    if (end == END_FAILED && !team_is_halted(&timed->team))
        return outcome_out_of_memory(error);
    bool is_cut_short = end == END_STOPPED || end == END_FAILED;
    return is_cut_short && timed->budget->limit != STATUS_INACCURATE ? OUTCOME_STOPPED
                                                                     : OUTCOME_STALLED;
}

Outcome timed_simplex_end(TimedSimplex *timed, End end, Error *error) {
    simplex_free(&timed->simplex);
    return timed_simplex_outcome(timed, end, error);
}
