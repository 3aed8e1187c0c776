#include "solve/timed_simplex.h"

#include "presolve/scaling.h"

enum { WORK_BETWEEN_ASKING = 1 << 18 };

static bool has_time(const Simplex *simplex, void *owner) {
    TimedSimplex *timed = owner;
    if (simplex_work(simplex) < timed->asked + WORK_BETWEEN_ASKING)
        return true;
    timed->asked = simplex_work(simplex);
    return !team_must_stop(simplex->team, 0);
}

bool timed_simplex_create(TimedSimplex *timed, const Model *model, double magnification,
                          Budget *budget) {
    Pool pool = {0};
    Scaling scaling;
    *timed = (TimedSimplex){.budget = budget};
    team_start(&timed->team, budget_team(budget));
    bool done = scaling_for_simplex(model, &scaling, &pool);
    scaling.objective *= magnification;
    done = done && simplex_create(&timed->simplex, model, &scaling, &timed->team);
    timed->simplex.go_on = has_time;
    timed->simplex.owner = timed;
    pool_free(&pool);
    timed->x = NEW_UNSET(&timed->simplex.pool, double, model->cols);
    timed->y = NEW_UNSET(&timed->simplex.pool, double, model->rows);
    timed->basis = NEW_UNSET(&timed->simplex.pool, unsigned char, model->cols + model->rows);
    return done && !timed->simplex.pool.failed;
}

void timed_simplex_renew(TimedSimplex *timed, const Model *model, Budget *budget) {
    Simplex *simplex = &timed->simplex;
    timed->budget = budget;
    timed->asked = 0;
    team_start(&timed->team, budget_team(budget));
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
