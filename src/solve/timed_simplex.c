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
                          Budget *budget, Team *team) {
    Pool pool = {0};
    Scaling scaling;
    *timed = (TimedSimplex){.budget = budget};
    bool done = scaling_for_simplex(model, &scaling, &pool);
    scaling.objective *= magnification;
    done = done && simplex_create(&timed->simplex, model, &scaling, team);
    timed->simplex.go_on = has_time;
    timed->simplex.owner = timed;
    pool_free(&pool);
    return done;
}

Outcome timed_simplex_outcome(const TimedSimplex *timed, End end, Error *error) {
    if (end != END_STOPPED && end != END_FAILED)
        return OUTCOME_STALLED;
    if (team_is_halted(timed->simplex.team))
        return OUTCOME_STOPPED;
    if (end == END_FAILED)
        return outcome_out_of_memory(error);
    return timed->budget->limit == STATUS_INACCURATE ? OUTCOME_STALLED : OUTCOME_STOPPED;
}
