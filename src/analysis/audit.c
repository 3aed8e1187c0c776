#include "analysis/audit.h"

#include "check/bound.h"
#include "check/remarks.h"
#include "linalg/blas_setup.h"
#include "linalg/vector.h"
#include "model/convexity.h"
#include "model/curvature.h"
#include "solve/dispatch.h"
#include "solve/ray_offer.h"
#include <stdio.h>

/* Some solvers write their objective with ten digits. */
#define STATED_OBJECTIVE_ERROR 1e-9
/* A stored ray may be as rough as its solver's tolerance, which is seldom looser than this. */
#define STORED_RAY_ERROR 1e-5
/* The most operations of the factor that estimates the distance for a warning: a second or so. */
#define CHEAP_FLOPS 2e10

typedef struct {
    const Model *model;
    Tolerance tolerance;
    Budget budget;
    Solution *solution;
    Findings *findings;
    Warnings *warnings;
    Error *error;
    Checker checker;
    RaySource rays; /* with the referee */
    Evidence evidence;
} Audit;

/* Keeps the list in order, the worst first. */
static void note_violations(Audit *audit, const char *kind, const double *amount) {
    for (int v = 0; v < audit->model->cols + audit->model->rows; v++) {
        if (amount[v] <= audit->tolerance.relative)
            continue;
        int place = audit->findings->violations;
        for (; place > 0 && audit->findings->violation[place - 1].amount < amount[v]; place--)
            audit->findings->violation[place] = audit->findings->violation[place - 1];
        audit->findings->violation[place] = (Violation){kind, v, amount[v]};
        audit->findings->violations =
            smaller_int(audit->findings->violations + 1, VIOLATIONS_SHOWN);
    }
}

#define SAY(audit, ...)                                                                            \
    snprintf((audit)->findings->message, sizeof((audit)->findings->message), __VA_ARGS__)

static bool has_integral_columns(Audit *audit) {
    const Model *model = audit->model;
    const double *x = audit->solution->x;
    double *distance = audit->checker.dual_error;

    for (int v = 0; v < model->cols + model->rows; v++)
        distance[v] =
            v < model->cols && model->integer && model->integer[v] ? fabs(x[v] - round(x[v])) : 0;
    note_violations(audit, "integer", distance);
    return vector_largest(model->cols, distance) <= audit->tolerance.relative;
}

static bool is_proof(Audit *audit, RayKind kind, const double *ray) {
    return check_ray(&audit->checker, kind, ray).error <=
               larger(audit->tolerance.relative, STORED_RAY_ERROR) &&
           offer_ray(&audit->rays, kind, ray);
}

/* Measures the point, and says what is wrong with it unless it is feasible with the objective that
 * it states. */
static bool is_sound_point(Audit *audit, Verdict *verdict) {
    Checker *checker = &audit->checker;
    Solution *solution = audit->solution;
    Tolerance tolerance = audit->tolerance;
    const double *y = solution->z ? solution->y : NULL;
    double claimed = solution->objective;
    *verdict = check_point(checker, solution->x, y, solution->z);
    solution->objective = verdict->objective;
    solution->residuals = verdict->relative;
    solution->activity = COPY(&solution->pool, checker->activity, audit->model->rows);
    note_violations(audit, "primal", checker->primal_error);
    if (y)
        note_violations(audit, "dual", checker->dual_error);
    bool is_integral = has_integral_columns(audit);
    if (verdict_is_feasible(*verdict, tolerance) &&
        verdict_has_large_violation(*verdict, tolerance))
        warn_of_violation(audit->model, *verdict, audit->warnings);

    double allowed = larger(tolerance.relative, STATED_OBJECTIVE_ERROR) *
                         (checker->objective_unit + fabs(claimed)) +
                     verdict->objective_rounding + ROUNDING * fabs(audit->model->constant);
    if (verdict->relative.primal <= tolerance.relative &&
        verdict->plain_violation > SUSPECT * tolerance.relative)
        SAY(audit,
            "the point violates a row or a bound by %.2g, which is small only beside its large "
            "terms",
            verdict->plain_violation);
    else if (!verdict_is_feasible(*verdict, tolerance) || !is_integral)
        SAY(audit, "the point is not feasible to within the tolerance");
    else if (fabs(claimed - verdict->objective) > allowed)
        SAY(audit, "the file states the objective as %.15g, but its point gives %.15g", claimed,
            verdict->objective);
    else
        return true;
    return false;
}

/* The duals prove no tight bound, so the point is compared with the optimum of a new solve. If that
 * solve has no verdict, the referee judges the point as it would a method's offer. */
static bool compare_with_solve(Audit *audit, Verdict verdict, Convexity convexity) {
    const Model *model = audit->model;
    const Solution *given = audit->solution;
    Referee *referee = audit->rays.referee;
    Problem problem = {model, model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP,
                       convexity == STRICTLY_CONVEX};
    Solution reference = solution_empty();
    bool done = reference_solve(problem, &audit->budget, given->x, &reference, audit->error);
    if (done && reference.status == STATUS_OPTIMAL) {
        audit->evidence.has_optimum = referee_matches(referee, verdict, reference.x);
        SAY(audit,
            "the point is feasible, but the errors of its duals have so much room that the "
            "objective can improve to %.15g",
            reference.objective);
    } else if (done && reference.status == STATUS_UNBOUNDED) {
        SAY(audit, "the point is feasible, but the errors of its duals have so much room that the "
                   "objective is unbounded");
    } else if (done) {
        audit->evidence.has_optimum =
            audit->budget.limit == LIMIT_NONE && referee_judge_point(referee, given->x, given->y);
        SAY(audit, "the point is feasible, but its duals leave a doubt that no solve removed");
    }
    solution_free(&reference);
    return done;
}

/* For a point whose residuals pass. Residuals are relative to terms that the file can inflate, so
 * the duals must also prove a bound that the objective meets. */
static bool check_optimality(Audit *audit, Verdict verdict) {
    const Solution *given = audit->solution;
    Convexity convexity;
    if (!convexity_of_model(audit->model, &convexity, audit->warnings, audit->error))
        return false;
    if (convexity == NOT_CONVEX) {
        audit->evidence.claims_only_feasible = true;
        SAY(audit, "the point is feasible and stationary, but the objective is nonconvex, so it "
                   "need not be optimal");
        return true;
    }
    BoundProver prover = {0};
    double gain;
    bool done = prove_gain(&prover, &audit->checker, given->x, given->y, &gain) ||
                out_of_memory(audit->error);
    bound_prover_free(&prover);
    if (done && verdict_allows_gain(verdict, audit->tolerance, gain))
        audit->evidence.has_optimum = true;
    else if (!done || !compare_with_solve(audit, verdict, convexity))
        return false;
    if (!audit->evidence.has_optimum)
        return true;
    SAY(audit, "the point is feasible, and its duals prove it optimal");
    double curvature = 0;
    if (!verdict_is_on_active_set(verdict) &&
        !least_curvature(audit->model, CHEAP_FLOPS, NULL, &curvature, audit->error))
        return false;
    if (verdict_distance(verdict, curvature) > FAR_OFF)
        warn_of_distance(verdict_distance(verdict, curvature), audit->warnings);
    return true;
}

static bool check_values(Audit *audit) {
    const Solution *solution = audit->solution;
    Evidence *evidence = &audit->evidence;
    Verdict verdict;
    if (!(evidence->has_feasible = is_sound_point(audit, &verdict)))
        return true;
    if (solution->status == STATUS_UNBOUNDED && solution->col_ray) {
        evidence->has_direction = is_proof(audit, RAY_DIRECTION, solution->col_ray);
        SAY(audit, evidence->has_direction ? "the point and the ray prove it"
                                           : "the ray does not prove the model unbounded");
    } else if (!solution->y || !solution->z) {
        evidence->claims_only_feasible = true;
        SAY(audit, "the solution has no duals, so its feasibility and objective are checked, and "
                   "its optimality is not");
    } else if (verdict_score(verdict, audit->tolerance) > 1) {
        SAY(audit, "the point is feasible, but its duals do not prove it optimal to within the "
                   "tolerance");
    } else {
        return check_optimality(audit, verdict);
    }
    return true;
}

/* The referee has seen any crossed bounds already. */
static void check_infeasibility(Audit *audit) {
    const double *ray = audit->solution->row_ray;
    audit->evidence.has_farkas = referee_evidence(audit->rays.referee).has_farkas ||
                                 (ray && is_proof(audit, RAY_FARKAS, ray));
    if (audit->evidence.has_farkas)
        SAY(audit, "the ray, or a pair of crossed bounds, proves it");
    else if (ray)
        SAY(audit, "the ray does not prove the model infeasible");
    else
        SAY(audit, "the file says infeasible, and has no ray by which to check that");
}

bool audit_solution(const Model *model, const SolveOptions *options, Solution *solution,
                    Findings *findings, Warnings *warnings, Error *error) {
    Audit audit = {model, options->tolerance, budget_start(options), solution, findings, warnings,
                   error};
    Referee *referee = referee_create(model, options->tolerance);
    audit.rays = (RaySource){model, referee, error};
    *findings = (Findings){0};
    solution->basis = NULL; /* the verdict rests on the vectors alone */
    bool done = ((referee && checker_create(&audit.checker, model)) || out_of_memory(error)) &&
                blas_start(1, error);
    if (done && solution->status == STATUS_INFEASIBLE && (solution->row_ray || !solution->x))
        check_infeasibility(&audit);
    else if (done)
        done = check_values(&audit);
    referee_rule(audit.evidence, PROBLEM_LP, audit.budget.limit, solution);
    done = done && !audit.rays.has_failed &&
           (!(solution->pool.failed || referee_has_failed(referee)) || out_of_memory(error));
    checker_free(&audit.checker);
    referee_free(referee);
    return done;
}
