/* The way in for an lp or a qp, and for an lcp or an ldp as a QP in units of its own. */
#include "solve/solve.h"

#include "base/machine.h"
#include "check/remarks.h"
#include "linalg/vector.h"
#include "model/nearest.h"
#include "solve/catalogue.h"
#include "solve/dispatch.h"
#include "solve/series.h"
#include "transform/units.h"

/* No looser tolerance is suggested for a model that is infeasible. */
#define LOOSEST_ADVICE 1e-4

static bool require_convexity(Problem *problem, Series *series, Warnings *warnings, Error *error) {
    const Model *model = problem->model;
    Convexity convexity;
    if (series && series->convex_sense == model->sense)
        convexity = series->convexity;
    else if (!convexity_of_model(model, &convexity, warnings, error))
        return false;
    if (series && convexity <= CONVEX) { /* a verdict that warns is not kept, so it warns again */
        series->convex_sense = model->sense;
        series->convexity = convexity;
    }
    problem->is_definite = convexity == STRICTLY_CONVEX;
    return convexity != NOT_CONVEX ||
           FAIL(error,
                "the quadratic objective is nonconvex: %s semidefinite H; check its signs and the "
                "sense",
                model->sense == MINIMISE ? "minimising needs a positive"
                                         : "maximising needs a negative");
}

bool admit_model(const Model *model, const SolveOptions *options, Problem *problem,
                 Warnings *warnings, Error *error) {
    *problem = (Problem){model, model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP};
    return solve_prepare(options, problem->problem, warnings, error) &&
           require_convexity(problem, options->series, warnings, error);
}

/* For a model that is infeasible by little. A looser tolerance is suggested only after a trial
 * solve with it, under the same options, has succeeded. */
static bool advise_tolerance(Problem problem, const Budget *budget, Verdict least,
                             Warnings *warnings, Error *error) {
    SolveOptions options = *budget->options;
    double needed = larger(least.relative.primal, least.plain_violation / SUSPECT);
    if (!(needed > 0 && needed < LOOSEST_ADVICE) || options.tolerance.absolute > 0)
        return true;
    options.series = NULL;
    options.observe = NULL;
    options.note = NULL;
    options.cutoff = NAN;
    double advice = 0;
    Limit limit = budget->limit;
    int digits = (int)ceil(-log10(larger(needed, options.tolerance.relative)) - NOISE * 100) - 1;
    for (; advice == 0 && limit == LIMIT_NONE && digits >= -log10(LOOSEST_ADVICE) - 0.5; digits--) {
        Solution trial = solution_empty();
        options.tolerance.relative = 1 / pow(10, digits);
        bool done = solve_within(problem, budget, options, &trial, &limit, error);
        if (trial.status == STATUS_OPTIMAL || trial.status == STATUS_UNBOUNDED)
            advice = options.tolerance.relative;
        solution_free(&trial);
        if (!done)
            return false;
    }
    warn_of_least_violation(problem.model, least, advice, warnings);
    return true;
}

bool solve_problem(Problem problem, Budget *budget, Solution *solution, Warnings *warnings,
                   Error *error) {
    Verdict least;
    return dispatch(problem, budget, solution, &least, warnings, error) &&
           (solution->status != STATUS_INFEASIBLE || budget->options->exact ||
            advise_tolerance(problem, budget, least, warnings, error));
}

typedef struct {
    Chain chain; /* from the user's QP to the one that is solved and checked */
    ProblemClass problem;
    double point[2]; /* for the log */
} NearestPoint;

static double users_objective(const NearestPoint *self, double objective) {
    double u = self->chain.objective_factor;
    return (self->problem == PROBLEM_LDP ? sqrt(2 * objective) : objective / u) / u;
}

static void restate_iterate(void *owner, Iterate *iterate) {
    NearestPoint *self = owner;
    iterate->objective = users_objective(self, iterate->objective);
    Quantity *dual = quantities_find(&iterate->own, LOG_DUAL_OBJECTIVE);
    if (dual)
        dual->value = users_objective(self, dual->value);
    if (iterate->x) {
        vector_copy(2, iterate->x, self->point);
        chain_back(&self->chain, (PrimalDual){self->point});
        iterate->x = self->point;
    }
}

static bool solve_in_units(NearestPoint *self, SolveOptions *options, Budget *budget,
                           Solution *solution, Warnings *warnings, Error *error) {
    Chain *chain = &self->chain;
    if (!chain_take_start(chain, &options->start_x, &options->start_y))
        return out_of_memory(error);
    options->cutoff = NAN; /* a cutoff applies only to an LP or a QP */
    budget->restate = restate_iterate;
    budget->owner = self;
    Problem problem = {&chain->model, self->problem, .is_definite = self->problem == PROBLEM_LDP};
    if (!solve_problem(problem, budget, solution, warnings, error))
        return false;
    solution->objective = users_objective(self, solution->objective);
    solution->bound = users_objective(self, solution->bound);
    chain_back(chain, (PrimalDual){solution->x, solution->y, solution->z});
    chain_back(chain, (PrimalDual){solution->col_ray, solution->row_ray, .is_ray = true});
    return true;
}

bool solve_lcp(const Sparse *m, const double *q, const SolveOptions *options, Solution *solution,
               Warnings *warnings, Error *error) {
    SolveOptions begun = *options;
    Budget budget = budget_start(&begun);
    double cpu_started = solve_cpu_seconds(options);
    NearestPoint self = {.problem = PROBLEM_LCP};
    Model qp = {0};
    *solution = solution_empty();
    bool done = solve_prepare(options, PROBLEM_LCP, warnings, error) &&
                lcp_as_qp(m, q, &qp, warnings, error);
    chain_start_owning(&self.chain, &qp);
    done = done && (transform_lcp_units(&self.chain) || out_of_memory(error)) &&
           solve_in_units(&self, &begun, &budget, solution, warnings, error);
    lcp_restate(solution);
    chain_free(&self.chain);
    solution->seconds = machine_seconds() - budget.started;
    solution->cpu_seconds = solve_cpu_seconds(options) - cpu_started;
    return done;
}

bool solve_ldp(const Sparse *b, const double *c, const double *point, const SolveOptions *options,
               Solution *solution, Warnings *warnings, Error *error) {
    SolveOptions begun = series_begin(options, PROBLEM_LDP);
    Budget budget = budget_start(&begun);
    double cpu_started = solve_cpu_seconds(options);
    NearestPoint self = {.problem = PROBLEM_LDP};
    Model qp;
    *solution = solution_empty();
    bool is_built = ldp_as_qp(b, c, &qp);
    chain_start_owning(&self.chain, &qp);
    bool done = ((is_built && transform_ldp_units(&self.chain, point)) || out_of_memory(error)) &&
                solve_prepare(options, PROBLEM_LDP, warnings, error) &&
                solve_in_units(&self, &begun, &budget, solution, warnings, error);
    if (done && solution->x) {
        vector_fill(b->rows, 0, solution->activity);
        sparse_add_product(b, 1, solution->x, solution->activity);
        series_end(options->series, solution, &qp);
    }
    chain_free(&self.chain);
    solution->seconds = machine_seconds() - budget.started;
    solution->cpu_seconds = solve_cpu_seconds(options) - cpu_started;
    return done;
}
