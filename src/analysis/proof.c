#include "analysis/proof.h"

#include "base/machine.h"
#include "check/referee.h"
#include "exact/exact.h"
#include "simplex/driver.h"
#include "solve/dispatch.h"

typedef struct {
    Budget *budget;
    Error *error;
    Team team;
    Driver driver; /* on the LP that the proof is working on */
    Magnification magnification;
    int rounds;
} Helper;

static void end_simplex(Helper *self) {
    self->budget->pivots += self->driver.simplex.pivots;
    driver_free(&self->driver);
}

/* The exact search can start from any basis, so the slack basis serves if the solve finds none. */
static bool find_basis(Helper *self, const Model *lp, unsigned char *basis) {
    Budget *budget = self->budget;
    Solution vertex = solution_empty();
    long left = budget->options->iteration_limit - budget->iterations;
    Limit limit;
    bool done = inner_solve(lp, budget, NULL, left, &vertex, &limit, self->error);
    budget->iterations += vertex.iterations;
    budget->pivots += vertex.pivots;
    budget->limit = limit;
    for (int v = 0; v < lp->cols + lp->rows; v++)
        basis[v] = v < lp->cols ? BASIS_LOWER : BASIS_BASIC;
    if (vertex.basis)
        memcpy(basis, vertex.basis, (size_t)lp->cols + (size_t)lp->rows);
    solution_free(&vertex);
    return done && limit == LIMIT_NONE;
}

static bool begin(void *owner, const Model *lp, unsigned char *basis) {
    Helper *self = owner;
    end_simplex(self);
    self->magnification = (Magnification){0};
    return (driver_create(&self->driver, lp, 1, &self->team) || out_of_memory(self->error)) &&
           (!basis || find_basis(self, lp, basis));
}

static bool correct(void *owner, Correction correction, unsigned char *basis) {
    Helper *self = owner;
    self->rounds++;
    End end = vertex_correct(&self->driver.simplex, correction, &self->magnification, basis);
    if (end == END_FAILED)
        return out_of_memory(self->error);
    return end != END_STOPPED && !team_must_stop(&self->team, 0);
}

static void rule_on_proof(Status proved, Limit limit, Solution *solution) {
    Evidence evidence = {.has_optimum = proved == STATUS_OPTIMAL,
                         .has_farkas = proved == STATUS_INFEASIBLE,
                         .has_direction = proved == STATUS_UNBOUNDED,
                         .has_feasible = proved == STATUS_UNBOUNDED};
    referee_rule(evidence, PROBLEM_LP, limit, solution);
    if (proved == STATUS_INACCURATE)
        solution_drop_certificates(solution);
}

/* The residuals are those of the doubles that are shown. */
static bool measure(const Model *model, Solution *solution, Error *error) {
    Checker checker;
    bool done = checker_create(&checker, model) || out_of_memory(error);
    if (done && solution->x)
        solution->residuals = check_point(&checker, solution->x, solution->y, solution->z).relative;
    checker_free(&checker);
    return done;
}

bool prove_exactly(const Model *model, Budget *budget, Solution *solution, Warnings *warnings,
                   int lasting_warnings, Error *error) {
    Helper self = {budget, error};
    Status in_doubles = solution->status, proved = STATUS_INACCURATE;
    bool done = true;
    if (budget->limit == LIMIT_NONE) {
        solution_add_step(solution, budget->phase = "exact");
        team_start(&self.team, budget_team(budget));
        done = exact_prove(model, (FloatingPoint){begin, correct, &self, &self.team},
                           budget->options->exact_vectors, solution, &proved, error) ||
               budget->limit != LIMIT_NONE;
        end_simplex(&self);
        solution->pivots = budget->pivots;
        log_note(budget->options, "exact", "%d rounds of refinement, %s, at %.4f s", self.rounds,
                 proved == STATUS_INACCURATE ? "no proof" : status_name(proved),
                 machine_seconds() - budget->started);
    }
    rule_on_proof(proved, budget->limit, solution);
    if (proved != STATUS_INACCURATE)
        warnings->count = lasting_warnings;
    if (proved == STATUS_INACCURATE && in_doubles != solution->status)
        warn_at(warnings, NULL, 0, "the model is %s to within the tolerance, but %s",
                in_doubles == STATUS_OPTIMAL ? "solved" : status_name(in_doubles),
                budget->limit == LIMIT_NONE ? "no exact proof was found"
                                            : "the exact proof was stopped");
    return done && (proved == STATUS_INACCURATE || measure(model, solution, error));
}

bool audit_exactly(const Model *model, const SolveOptions *options, Solution *solution,
                   Findings *findings, Error *error) {
    Budget budget = budget_start(options);
    Team team;
    bool is_proof = false;
    *findings = (Findings){"the check was stopped"};
    team_start(&team, budget_team(&budget));
    bool done = exact_applies(model, error) &&
                (exact_audit(model, &team, solution, findings, &is_proof, error) ||
                 budget.limit != LIMIT_NONE);
    rule_on_proof(is_proof ? solution->status : STATUS_INACCURATE, budget.limit, solution);
    return done && (!is_proof || measure(model, solution, error));
}
