#include "model/solution.h"

#include "base/compiler.h"
#include <math.h>
#include <string.h>

const char *status_name(Status status) {
    static const char *const names[] = {"inaccurate", "optimal",         "infeasible",  "unbounded",
                                        "time_limit", "iteration_limit", "interrupted", "error",
                                        "feasible",   "cutoff"};
    return names[status];
}

const char *problem_name(ProblemClass problem) {
    static const char *const names[PROBLEM_CLASSES] = {"lp", "qp", "nnls", "lcp", "ldp"};
    return names[problem];
}

const char *variant_name(Variant variant) {
    return variant == VARIANT_PAPER ? "paper" : "tuned";
}

const char *basis_status_name(BasisStatus status) {
    static const char *const names[BASIS_STATUSES] = {"lower", "basic", "upper", "zero"};
    return names[status];
}

double residuals_worst(Residuals residuals) {
    if (isnan(residuals.primal + residuals.dual + residuals.gap))
        return INFINITY;
    return larger(residuals.primal, larger(residuals.dual, residuals.gap));
}

Solution solution_empty(void) {
    return (Solution){.objective = NAN, .bound = NAN, .residuals = {NAN, NAN, NAN}};
}

void solution_add_step(Solution *solution, const char *step) {
    int count = solution->step_count;
    if (count > 0 && strcmp(solution_step(solution, count - 1), step) == 0)
        return;
    if (count < FIRST_STEPS) {
        solution->first_steps[solution->step_count++] = step;
        return;
    }
    RESIZE(&solution->pool, solution->later_steps, count + 1 - FIRST_STEPS);
    if (!solution->pool.failed)
        solution->later_steps[solution->step_count++ - FIRST_STEPS] = step;
}

void solution_take_answer(Solution *solution, const Solution *answer) {
    solution->objective = answer->objective;
    solution->residuals = answer->residuals;
    solution->x = answer->x;
    solution->z = answer->z;
    solution->activity = answer->activity;
    solution->y = answer->y;
    solution->row_ray = answer->row_ray;
    solution->col_ray = answer->col_ray;
    solution->basis = answer->basis;
    solution->active_set = answer->active_set;
    solution->uniqueness = answer->uniqueness;
    solution->exact = answer->exact;
}

void solution_drop_certificates(Solution *solution) {
    solution->row_ray = solution->col_ray = NULL;
    solution->basis = solution->active_set = NULL;
    solution->exact = (ExactAnswer){0};
}

void solution_free(Solution *solution) {
    pool_free(&solution->pool);
    *solution = solution_empty();
}
