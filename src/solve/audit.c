#include "solve/audit.h"

#include "linalg/blas_setup.h"
#include "linalg/vector.h"
#include "model/convexity.h"
#include "model/hidden_gain.h"
#include "solve/referee.h"
#include <stdio.h>

/* Some solvers write their objective with ten digits. */
#define STATED_OBJECTIVE_ERROR 1e-9

#define STORED_RAY_ERROR 1e-5

typedef struct {
    const Model *model;
    Tolerance tolerance;
    Solution *solution;
    Findings *findings;
    Warnings *warnings;
    Error *error;
    Referee referee; /* for rays, and for its checker */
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
    double *distance = audit->referee.checker.dual_error;

    for (int v = 0; v < model->cols + model->rows; v++)
        distance[v] =
            v < model->cols && model->integer && model->integer[v] ? fabs(x[v] - round(x[v])) : 0;
    note_violations(audit, "integer", distance);
    return vector_largest(model->cols, distance) <= audit->tolerance.relative;
}

/* A stored ray may be as rough as its solver's tolerance, so the referee sharpens it first. */
static bool is_proof(Audit *audit, RayKind kind, const double *ray) {
    return check_ray(&audit->referee.checker, kind, ray).error <=
               larger(audit->tolerance.relative, STORED_RAY_ERROR) &&
           referee_judge_ray(&audit->referee, kind, ray);
}

/* Measures the point, and says what is wrong with it unless it is feasible with the objective that
 * it states. */
static bool is_sound_point(Audit *audit, Verdict *verdict) {
    Checker *checker = &audit->referee.checker;
    Solution *solution = audit->solution;
    Tolerance tolerance = audit->tolerance;
    const double *y = solution->z ? solution->y : NULL;
    double claimed = solution->objective;
    *verdict = check_point(checker, solution->x, y, solution->z);
    if (y && verdict_score(*verdict, tolerance) <= 1 &&
        !charge_hidden_gain(checker, solution->x, y, solution->z, tolerance, verdict))
        audit->referee.failed = !out_of_memory(audit->error);
    solution->objective = verdict->objective;
    solution->residuals = verdict->relative;
    solution->activity = COPY(&solution->pool, checker->activity, audit->model->rows);
    note_violations(audit, "primal", checker->primal_error);
    if (y)
        note_violations(audit, "dual", checker->dual_error);
    bool is_integral = has_integral_columns(audit);
    if (verdict_is_feasible(*verdict, tolerance) && verdict_is_suspect(*verdict, tolerance))
        warn_of_violation(audit->model, *verdict, audit->warnings);

    double allowed = larger(tolerance.relative, STATED_OBJECTIVE_ERROR) *
                         (checker->objective_unit + fabs(claimed)) +
                     verdict->objective_rounding;
    if (verdict->relative.primal <= tolerance.relative &&
        verdict->plain_violation > SUSPECT_VIOLATION * tolerance.relative)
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

static bool check_values(Audit *audit) {
    const Solution *solution = audit->solution;
    Evidence *evidence = &audit->referee.evidence;
    Verdict verdict;
    Convexity convexity;
    *evidence = (Evidence){INFINITY};
    if (!(evidence->has_feasible = is_sound_point(audit, &verdict)))
        return true;
    if (solution->status == STATUS_UNBOUNDED && solution->col_ray) {
        SAY(audit, is_proof(audit, RAY_DIRECTION, solution->col_ray)
                       ? "the point and the ray prove it"
                       : "the ray does not prove the model unbounded");
    } else if (!solution->y || !solution->z) {
        evidence->claims_only_feasible = true;
        SAY(audit, "the solution has no duals, so its feasibility and objective are checked, and "
                   "its optimality is not");
    } else if ((evidence->score = verdict_score(verdict, audit->tolerance)) > 1) {
        SAY(audit, verdict.hidden_gap > 0
                       ? "the point is feasible, but a column with a tiny error in its dual has so "
                         "much room that the objective may improve"
                       : "the point is feasible, but its duals do not prove it optimal to within "
                         "the tolerance");
    } else if (!convexity_of_model(audit->model, &convexity, audit->warnings, audit->error)) {
        return false;
    } else if (convexity == NOT_CONVEX) {
        evidence->claims_only_feasible = true;
        SAY(audit, "the point is feasible and stationary, but the objective is nonconvex, so it "
                   "need not be optimal");
    } else {
        SAY(audit, "the point is feasible, and its duals prove it optimal");
    }
    return true;
}

/* The referee has seen any crossed bounds already. */
static void check_infeasibility(Audit *audit) {
    const double *ray = audit->solution->row_ray;
    if (audit->referee.evidence.has_farkas || (ray && is_proof(audit, RAY_FARKAS, ray)))
        SAY(audit, "the ray, or a pair of crossed bounds, proves it");
    else if (ray)
        SAY(audit, "the ray does not prove the model infeasible");
    else
        SAY(audit, "the file says infeasible, and has no ray by which to check that");
}

bool audit_solution(const Model *model, Tolerance tolerance, Solution *solution, Findings *findings,
                    Warnings *warnings, Error *error) {
    Audit audit = {model, tolerance, solution, findings, warnings, error};
    *findings = (Findings){0};
    solution->basis = NULL; /* the verdict rests on the vectors alone */
    bool done =
        blas_start(1, error) && referee_create(&audit.referee, model, tolerance, NULL, error);
    if (done && solution->status == STATUS_INFEASIBLE && (solution->row_ray || !solution->x))
        check_infeasibility(&audit);
    else if (done)
        done = check_values(&audit);
    referee_rule(audit.referee.evidence, PROBLEM_LP, STATUS_INACCURATE, solution);
    done = done && !audit.referee.failed && (!solution->pool.failed || out_of_memory(error));
    referee_free(&audit.referee);
    return done;
}
