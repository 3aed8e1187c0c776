#include "analysis/answer.h"

#include "analysis/analysis.h"
#include "analysis/prices.h"
#include "analysis/proof.h"
#include "base/machine.h"
#include "exact/exact.h"
#include "solve/series.h"
#include "solve/solve.h"

bool require_continuous(const Model *model, Error *error) {
    int first, count = model_loose_integers(model, &first);
    return count == 0 || FAIL(error,
                              "the model has %d integer column%s, such as '%.80s', and perigee "
                              "solves continuous models only; pass --relax for the relaxation",
                              count, count == 1 ? "" : "s", names_get(&model->col_names, first));
}

static void note_integrality(const Model *model, Tolerance tolerance, Solution *solution) {
    if (!model->integer || solution->status != STATUS_OPTIMAL)
        return;
    solution->is_integral = true;
    for (int j = 0; j < model->cols; j++) {
        double x = solution->x[j];
        solution->is_relaxed |= model->integer[j];
        if (model->integer[j] && fabs(x - round(x)) > tolerance.relative)
            solution->is_integral = false;
    }
}

bool solve_model(const Model *model, const SolveOptions *options, Solution *solution,
                 Warnings *warnings, Error *error) {
    Problem problem = {model, model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP};
    SolveOptions begun = series_begin(options, problem.problem);
    Budget budget = budget_start(&begun);
    double cpu_started = solve_cpu_seconds(options);
    *solution = solution_empty();
    log_model(options, model);
    bool done = (options->relax || require_continuous(model, error)) &&
                prices_have_rows(model, options->prices, error) &&
                (!options->exact || exact_applies(model, error)) &&
                admit_model(model, options, &problem, warnings, error);
    int lasting_warnings = warnings->count;
    done = done && solve_problem(problem, &budget, solution, warnings, error) &&
           (!options->exact ||
            prove_exactly(model, &budget, solution, warnings, lasting_warnings, error)) &&
           analyse(model, &budget, solution, warnings, error) &&
           (!solution->pool.failed || out_of_memory(error));
    if (done && options->relax)
        note_integrality(model, options->tolerance, solution);
    solution->seconds = machine_seconds() - budget.started;
    solution->cpu_seconds = solve_cpu_seconds(options) - cpu_started;
    if (done)
        series_end(options->series, solution, model);
    return done;
}
