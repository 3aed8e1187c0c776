#include "solve/solve.h"

#include "base/machine.h"
#include "linalg/blas_setup.h"
#include "model/convexity.h"
#include "solve/analysis.h"
#include "solve/catalogue.h"
#include "solve/dispatch.h"
#include "solve/series.h"

static bool require_continuous(const Model *model, Error *error) {
    int count = 0, first = 0;
    for (int j = model->cols - 1; model->integer && j >= 0; j--) {
        count += model->integer[j];
        first = model->integer[j] ? j : first;
    }
    return count == 0 || FAIL(error,
                              "the model has %d integer column%s, such as '%.80s', and perigee "
                              "solves continuous models only; pass --relax for the relaxation",
                              count, count == 1 ? "" : "s", names_get(&model->col_names, first));
}

static bool require_convexity(const Model *model, Series *series, Warnings *warnings,
                              Error *error) {
    Convexity convexity;
    if (series && series->convex_sense == model->sense)
        return true;
    if (!convexity_of_model(model, &convexity, warnings, error))
        return false;
    if (series && convexity <= CONVEX)
        series->convex_sense = model->sense;
    return convexity != NOT_CONVEX || FAIL(error,
                                           "the quadratic objective is nonconvex: %s needs a %s "
                                           "semidefinite H; check its signs "
                                           "and the sense",
                                           model->sense == MINIMISE ? "minimising" : "maximising",
                                           model->sense == MINIMISE ? "positive" : "negative");
}

bool solve_model(const Model *model, const SolveOptions *options, Solution *solution,
                 Warnings *warnings, Error *error) {
    ProblemClass problem = model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP;
    SolveOptions begun = series_begin(options, problem);
    Budget budget = budget_start(&begun);
    *solution = solution_empty();
    bool done = (options->relax || require_continuous(model, error)) && blas_start(1, error) &&
                method_applies(options->method, problem, error) &&
                require_convexity(model, options->series, warnings, error) &&
                dispatch(model, problem, &budget, solution, warnings, error) &&
                analyse(model, &budget, solution, warnings, error);
    if (done)
        series_end(&begun, solution, model->rows, model->cols);
    solution->seconds = machine_seconds() - budget.started;
    return done;
}
