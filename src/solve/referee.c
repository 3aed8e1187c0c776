#include "solve/referee.h"

#include "linalg/vector.h"
#include "model/basis.h"
#include "model/hidden_gain.h"
#include "solve/sharpen.h"

/* A ray is sharpened when its error is this small, and again only when it has fallen this much. */
#define WORTH_SHARPENING 1e-5
#define WORTH_ANOTHER_TRY 1e-2
#define SAME_ORDER 100
/* A violation below this part of the tolerance is no sign of a ray. */
#define AMPLE 1e-4
/* No looser tolerance is suggested for a model that is infeasible. */
#define LOOSEST_ADVICE 1e-4

static Status proved_by(Evidence evidence) {
    if (evidence.has_farkas)
        return STATUS_INFEASIBLE;
    if (evidence.has_direction)
        return evidence.has_feasible ? STATUS_UNBOUNDED : STATUS_INACCURATE;
    if (evidence.claims_only_feasible)
        return evidence.has_feasible ? STATUS_FEASIBLE : STATUS_INACCURATE;
    return evidence.score <= 1 ? STATUS_OPTIMAL : STATUS_INACCURATE;
}

Status referee_status(const Referee *referee) {
    return proved_by(referee->evidence);
}

void referee_rule(Evidence evidence, ProblemClass problem, Status limit, Solution *solution) {
    Status status = proved_by(evidence);
    if (status == STATUS_UNBOUNDED && problem == PROBLEM_LCP) /* see lcp_restate */
        status = STATUS_INFEASIBLE;
    solution->status = status == STATUS_INACCURATE ? limit : status;
}

/* Crossed bounds prove as much as a ray on the pair that is farthest apart. */
static RayVerdict judge_crossed_bounds(const Model *model) {
    RayVerdict worst = {0};
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        if (lower == INFINITY || upper == -INFINITY || (lower > upper && isinf(lower - upper)))
            return (RayVerdict){.margin = INFINITY};
        if (lower - upper > worst.margin)
            worst = (RayVerdict){.margin = lower - upper, fabs(lower) + fabs(upper), .weights = 1};
    }
    return worst;
}

/* Whatever the last solve showed is forgotten. */
static void begin(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                  Error *error) {
    Referee old = *referee;
    pool_release(&old.pool, old.basis);
    *referee = (Referee){old.pool,
                         model,
                         tolerance,
                         old.checker,
                         team,
                         error,
                         .aim = 1,
                         .y = old.y,
                         .z = old.z,
                         .scratch = old.scratch,
                         .evidence = {INFINITY},
                         .best_x = old.best_x,
                         .best_activity = old.best_activity,
                         .best_y = old.best_y,
                         .best_z = old.best_z,
                         .bound = NAN,
                         .feasible = old.feasible,
                         .ray = {old.ray[0], old.ray[1]},
                         .sharpened_in_vain = {INFINITY, INFINITY},
                         .farkas = judge_crossed_bounds(model)};
    referee->evidence.has_farkas = referee->farkas.margin > 0;
}

bool referee_create(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                    Error *error) {
    *referee = (Referee){0};
    begin(referee, model, tolerance, team, error);
    double **by_column[] = {&referee->z, &referee->best_x, &referee->best_z, &referee->feasible,
                            &referee->ray[RAY_DIRECTION]};
    double **by_row[] = {&referee->y, &referee->best_y, &referee->best_activity,
                         &referee->ray[RAY_FARKAS]};
    for (int k = 0; k < COUNT_OF(by_column); k++)
        *by_column[k] = NEW(&referee->pool, double, model->cols);
    for (int k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(&referee->pool, double, model->rows);
    referee->scratch = NEW_UNSET(&referee->pool, double, larger_int(model->cols, model->rows));
    return (checker_create(&referee->checker, model) && !referee->pool.failed) ||
           out_of_memory(error);
}

/* Crossed bounds are a proof with a Farkas vector of 0. */
void referee_renew(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                   Error *error) {
    begin(referee, model, tolerance, team, error);
    vector_fill(model->rows, 0, referee->ray[RAY_FARKAS]);
    checker_renew(&referee->checker, model);
}

void referee_free(Referee *referee) {
    checker_free(&referee->checker);
    pool_free(&referee->pool);
}

static bool note_if_feasible(Referee *referee, const double *x, Verdict verdict) {
    if (!verdict_is_feasible(verdict, referee->tolerance))
        return false;
    if (!referee->evidence.has_feasible ||
        verdict.absolute.primal < referee->feasible_verdict.absolute.primal) {
        vector_copy(referee->model->cols, x, referee->feasible);
        referee->feasible_verdict = verdict;
    }
    return referee->evidence.has_feasible = true;
}

static double visible_score(const Referee *referee, Verdict verdict) {
    verdict.relative = verdict_visible_residuals(verdict);
    return verdict_score(verdict, referee->tolerance);
}

/* Of two points that pass, one that is not in doubt is the better whatever its score. */
static bool is_better(const Referee *referee, Verdict verdict, double score) {
    bool doubtful = verdict_is_suspect(verdict, referee->tolerance);
    if (score <= 1 && referee->evidence.score <= 1 &&
        doubtful != verdict_is_suspect(referee->verdict, referee->tolerance))
        return !doubtful;
    /* One that fails only for a hidden gain is still the best start for what comes next. */
    if (score > 1 && referee->evidence.score > 1)
        return visible_score(referee, verdict) < visible_score(referee, referee->verdict) ||
               (isinf(referee->evidence.score) && isfinite(score));
    return score < referee->evidence.score;
}

static void keep(Referee *referee, const double *x, Verdict verdict) {
    const Model *model = referee->model;
    referee->evidence.score = verdict_score(verdict, referee->tolerance);
    referee->verdict = verdict;
    vector_copy(model->cols, x, referee->best_x);
    vector_copy(model->cols, referee->z, referee->best_z);
    vector_copy(model->rows, referee->y, referee->best_y);
    vector_copy(model->rows, referee->checker.activity, referee->best_activity);
    pool_release(&referee->pool, referee->basis);
    referee->basis = NULL;
}

/* With the referee's y and z. Duals that pass bound the objective, wherever the point is. */
static Verdict measure(Referee *referee, const double *x) {
    Verdict verdict = check_point(&referee->checker, x, referee->y, referee->z);
    double tolerance = referee->tolerance.relative;
    if (!(verdict.relative.dual <= tolerance))
        return verdict;
    if (!charge_hidden_gain(&referee->checker, x, referee->y, referee->z, referee->tolerance,
                            &verdict)) {
        referee->failed = !out_of_memory(referee->error);
        verdict.relative.gap = NAN;
    }
    if (verdict.hidden_gap <= tolerance && isfinite(verdict.dual_objective) &&
        !(referee->model->sense * (verdict.dual_objective - referee->bound) <= 0))
        referee->bound = verdict.dual_objective;
    return verdict;
}

/* Measures x with the referee's y, and keeps them if they are the best yet. */
static bool consider(Referee *referee, const double *x) {
    complete_duals(&referee->checker, x, referee->y, referee->z, referee->tolerance);
    Verdict verdict = measure(referee, x);
    double score = verdict_score(verdict, referee->tolerance);
    int worst = verdict.most_violated, row = worst - referee->model->cols;
    referee->is_last_far_out =
        verdict.absolute.primal > 0 &&
        fabs(row < 0 ? x[worst] : referee->checker.activity[row]) >= FAR_BOUND;
    note_if_feasible(referee, x, verdict);
    if (!is_better(referee, verdict, score))
        return false;
    keep(referee, x, verdict);
    return score <= referee->aim;
}

/* People expect bounds to hold exactly, so a point is first tried within them. This puts it there,
 * in the scratch, and says whether that moved it. */
static bool move_within_bounds(Referee *referee, const double *x) {
    const Model *model = referee->model;
    bool is_moved = false;
    for (int j = 0; j < model->cols; j++) {
        referee->scratch[j] = clamp(x[j], model->lower[j], model->upper[j]);
        is_moved |= referee->scratch[j] != x[j];
    }
    return is_moved;
}

bool referee_judge_point(Referee *referee, const double *x, const double *y) {
    vector_copy(referee->model->rows, y, referee->y);
    return (move_within_bounds(referee, x) && consider(referee, referee->scratch)) ||
           consider(referee, x);
}

bool referee_judge_origin(Referee *referee) {
    vector_fill(referee->model->cols, 0, referee->scratch);
    vector_fill(referee->model->rows, 0, referee->y);
    move_within_bounds(referee, referee->scratch);
    return consider(referee, referee->scratch);
}

/* A vertex may lie on bounds that stand for infinity, where rounding excuses much, or gain from a
 * violation that is just within the tolerance. It must be as good an answer as the one at hand. */
static bool is_as_sound(const Referee *referee, const double *x, Verdict verdict) {
    Verdict held = referee->verdict;
    Tolerance tolerance = referee->tolerance;
    if (referee->evidence.score > 1)
        return true;
    double allowed = tolerance.relative * (referee->checker.objective_unit +
                                           fabs(held.objective - referee->model->constant)) +
                     SAME_ORDER * held.objective_rounding;
    bool is_cheating = verdict.relative.primal > larger(CANCELLATION, held.relative.primal) &&
                       fabs(verdict.objective - held.objective) > 10 * allowed;
    int n = referee->model->cols;
    bool is_far_out = verdict_is_suspect(verdict, tolerance) &&
                      !verdict_is_suspect(held, tolerance) &&
                      vector_largest(n, x) > SAME_ORDER * vector_largest(n, referee->best_x);
    return !is_cheating && !is_far_out && verdict.objective_rounding <= allowed;
}

static bool consider_vertex(Referee *referee, const double *x, const unsigned char *basis) {
    const Model *model = referee->model;
    basic_duals(&referee->checker, basis, referee->y, referee->z);
    Verdict verdict = measure(referee, x);
    if (!(verdict_score(verdict, referee->tolerance) <= 1) || !is_as_sound(referee, x, verdict) ||
        !rests_on_basis(&referee->checker, x, basis, referee->tolerance))
        return false;
    note_if_feasible(referee, x, verdict);
    keep(referee, x, verdict);
    tidy_activities(&referee->checker, referee->best_activity);
    if (!(referee->basis = COPY(&referee->pool, basis, model->cols + model->rows)))
        referee->failed = !out_of_memory(referee->error);
    else
        face_duals(model, referee->y, referee->z, referee->basis);
    return true;
}

bool referee_judge_vertex(Referee *referee, const double *x, const double *y,
                          const unsigned char *basis) {
    vector_copy(referee->model->rows, y, referee->y);
    return (move_within_bounds(referee, x) && consider_vertex(referee, referee->scratch, basis)) ||
           consider_vertex(referee, x, basis);
}

bool referee_judge_projection(Referee *referee, const double *x, const double *y) {
    move_within_bounds(referee, x);
    vector_copy(referee->model->rows, y, referee->y);
    complete_duals(&referee->checker, referee->scratch, referee->y, referee->z, referee->tolerance);
    Verdict verdict = measure(referee, referee->scratch);
    bool raises_doubt =
        verdict_is_suspect(verdict, referee->tolerance) && !referee_has_doubts(referee);
    if (!(verdict_score(verdict, referee->tolerance) <= 1) || raises_doubt ||
        !is_as_sound(referee, referee->scratch, verdict))
        return false;
    note_if_feasible(referee, referee->scratch, verdict);
    keep(referee, referee->scratch, verdict);
    return true;
}

static bool consider_feasible(Referee *referee, const double *x) {
    return note_if_feasible(referee, x, check_point(&referee->checker, x, NULL, NULL));
}

bool referee_judge_feasible(Referee *referee, const double *x) {
    return (move_within_bounds(referee, x) && consider_feasible(referee, referee->scratch)) ||
           consider_feasible(referee, x);
}

static bool is_plainly_feasible(const Referee *referee) {
    return referee->evidence.has_feasible &&
           !verdict_is_suspect(referee->feasible_verdict, referee->tolerance);
}

bool referee_is_amply_feasible(const Referee *referee) {
    bool is_well_within = referee->feasible_verdict.relative.primal <=
                          larger(CANCELLATION, AMPLE * referee->tolerance.relative);
    return is_plainly_feasible(referee) && (is_well_within || referee->is_rounded);
}

/* In small units a plain contradiction can pass the check, so the ray must also be slight beside
 * its own terms, or those terms be slight themselves. A tolerance that was loosened says that the
 * data are rough, and then the check alone decides. */
static bool may_come_of_rounding(const Referee *referee) {
    RayVerdict ray = referee->farkas;
    double tolerance = referee->tolerance.relative;
    return ray.margin <= tolerance * ray.terms || ray.terms <= tolerance * ray.weights ||
           tolerance > DEFAULT_TOLERANCE;
}

/* No ray revokes an optimum that is not in doubt. */
static void weigh_farkas(Referee *referee) {
    bool has_optimum =
        referee->evidence.score <= 1 && !verdict_is_suspect(referee->verdict, referee->tolerance);
    referee->is_rounded |=
        has_optimum || (is_plainly_feasible(referee) && may_come_of_rounding(referee));
    referee->evidence.has_farkas = !referee->is_rounded;
}

void referee_judge_least_violating(Referee *referee, const double *x) {
    referee->has_sought_least = true;
    if (!x)
        return;
    referee->least_violation = check_point(&referee->checker, x, NULL, NULL);
    note_if_feasible(referee, x, referee->least_violation);
    weigh_farkas(referee);
}

/* The ray at unit size, without the entries that are below `noise` or that the bounds forbid. */
static void clean_ray(const Model *model, RayKind kind, const double *ray, double noise,
                      double *clean) {
    int length = ray_length(model, kind);
    double scale = unit_scale(vector_largest(length, ray));
    for (int k = 0; k < length; k++) {
        double value = scale * ray[k];
        bool allowed = kind == RAY_FARKAS
                           ? isfinite(model_bound_facing(model, model->cols + k, value))
                           : isinf(model_bound_facing(model, k, -value));
        clean[k] = allowed && fabs(value) > noise ? value : 0;
    }
}

/* Keeps the ray if it is a proof, in whole numbers if it still is one then. */
static bool keep_if_proof(Referee *referee, RayKind kind, double *ray, RayVerdict verdict) {
    int length = ray_length(referee->model, kind);
    if (!ray_is_proof(verdict))
        return false;
    referee->sharpened_in_vain[kind] = INFINITY;
    vector_copy(length, ray, referee->ray[kind]);
    if (round_ray(length, ray) && ray_is_proof(check_ray(&referee->checker, kind, ray)))
        vector_copy(length, ray, referee->ray[kind]);
    if (kind == RAY_FARKAS) {
        referee->farkas = verdict;
        weigh_farkas(referee);
    } else {
        referee->evidence.has_direction = true;
    }
    return true;
}

/* Tries the sparsest forms of the ray first, since they make the plainest explanations. */
bool referee_judge_ray(Referee *referee, RayKind kind, const double *ray) {
    static const double noise_levels[] = {1e-3, 1e-6, 1e-9, 1e-12, 1e-16, 0};
    double *clean = referee->scratch;
    if (kind == RAY_FARKAS && referee->is_rounded)
        return false;
    double worth_sharpening =
               smaller(WORTH_SHARPENING, WORTH_ANOTHER_TRY * referee->sharpened_in_vain[kind]),
           sharpened = INFINITY;
    for (int level = 0; level < COUNT_OF(noise_levels) && !referee->failed; level++) {
        clean_ray(referee->model, kind, ray, noise_levels[level], clean);
        RayVerdict verdict = check_ray(&referee->checker, kind, clean);
        if (!ray_is_proof(verdict) && verdict.error <= worth_sharpening) {
            sharpened = verdict.error;
            worth_sharpening = WORTH_ANOTHER_TRY * sharpened;
            referee->failed = !sharpen_ray(&referee->checker, kind, clean, referee->most_flops,
                                           referee->team, referee->error) &&
                              !team_is_halted(referee->team);
            verdict = check_ray(&referee->checker, kind, clean);
        }
        if (keep_if_proof(referee, kind, clean, verdict))
            return kind == RAY_DIRECTION || !referee->is_rounded;
    }
    referee->sharpened_in_vain[kind] = smaller(referee->sharpened_in_vain[kind], sharpened);
    return false;
}

void referee_expect_new_rays(Referee *referee) {
    referee->sharpened_in_vain[RAY_FARKAS] = referee->sharpened_in_vain[RAY_DIRECTION] = INFINITY;
}

bool referee_rules_out(const Referee *referee, double cutoff) {
    double margin =
        referee->tolerance.relative * (referee->checker.objective_unit + fabs(referee->bound));
    return referee->model->sense * (referee->bound - cutoff) > margin;
}

bool referee_has_doubts(const Referee *referee) {
    return referee_status(referee) == STATUS_OPTIMAL &&
           verdict_is_suspect(referee->verdict, referee->tolerance);
}

static void hand_over_point(const Referee *referee, Solution *solution) {
    const Model *model = referee->model;
    solution->objective = referee->verdict.objective;
    solution->residuals = referee->verdict.relative;
    solution->x = COPY(&solution->pool, referee->best_x, model->cols);
    solution->z = COPY(&solution->pool, referee->best_z, model->cols);
    solution->activity = COPY(&solution->pool, referee->best_activity, model->rows);
    solution->y = COPY(&solution->pool, referee->best_y, model->rows);
    if (referee->basis)
        solution->basis = COPY(&solution->pool, referee->basis, model->cols + model->rows);
    solution->uniqueness = referee->uniqueness;
}

static void warn_of_rounded_data(const Referee *referee, Verdict verdict, Warnings *warnings) {
    char name[VIOLATED_NAME_SIZE];
    name_most_violated(referee->model, verdict, name);
    warn_at(warnings, NULL, 0,
            "no point is exactly feasible, as if the data were rounded; this one is within the "
            "tolerance, and violates %s by %.2g",
            name, verdict.absolute.primal);
}

/* The tolerance that it names leaves room for the gap that the violation opens. */
static void warn_of_least_violation(const Referee *referee, Warnings *warnings) {
    Verdict least = referee->is_rounded ? referee->feasible_verdict : referee->least_violation;
    double needed = larger(least.relative.primal, least.plain_violation / SUSPECT_VIOLATION);
    double tolerance = pow(10, ceil(log10(larger(needed, referee->tolerance.relative) * 3)));
    if (!(needed > 0 && tolerance <= LOOSEST_ADVICE) || referee->tolerance.absolute > 0)
        return;
    char name[VIOLATED_NAME_SIZE];
    name_most_violated(referee->model, least, name);
    warn_at(warnings, NULL, 0,
            "the model is infeasible by little: the best point violates %s by %.2g; if its data "
            "are rounded, --tol %g would admit it",
            name, least.absolute.primal, tolerance);
}

bool referee_close(Referee *referee, ProblemClass problem, Status limit, Solution *solution,
                   Warnings *warnings) {
    const Model *model = referee->model;
    Pool *pool = &solution->pool;
    /* Without an optimum in spite of it, the ray stands. */
    if (referee->is_rounded && referee_status(referee) == STATUS_INACCURATE &&
        limit == STATUS_INACCURATE)
        referee->evidence.has_farkas = true;
    /* A run that ends before any method has offered a point still returns one. */
    if (referee_status(referee) == STATUS_INACCURATE && isinf(referee->evidence.score))
        referee_judge_origin(referee);
    Verdict verdict = referee->verdict;
    Status proved = referee_status(referee);
    referee_rule(referee->evidence, problem, limit, solution);
    if (proved == STATUS_INFEASIBLE) {
        solution->row_ray = COPY(pool, referee->ray[RAY_FARKAS], model->rows);
    } else if (proved == STATUS_UNBOUNDED) {
        verdict = check_point(&referee->checker, referee->feasible, NULL, NULL);
        solution->residuals = verdict.relative;
        solution->x = COPY(pool, referee->feasible, model->cols);
        solution->activity = COPY(pool, referee->checker.activity, model->rows);
        solution->col_ray = COPY(pool, referee->ray[RAY_DIRECTION], model->cols);
    } else if (isfinite(referee->evidence.score)) {
        hand_over_point(referee, solution);
    }
    if (proved == STATUS_INACCURATE && limit != STATUS_INACCURATE)
        solution->bound = referee->bound;
    bool has_point = proved == STATUS_OPTIMAL || proved == STATUS_UNBOUNDED;
    if (has_point && verdict_is_suspect(verdict, referee->tolerance))
        warn_of_violation(model, verdict, warnings);
    else if (has_point && referee->is_rounded)
        warn_of_rounded_data(referee, verdict, warnings);
    else if (proved == STATUS_INFEASIBLE)
        warn_of_least_violation(referee, warnings);
    return !referee->failed && (!pool->failed || out_of_memory(referee->error));
}

/* Every fit is feasible, so one that is clearly nearer refutes the other's claim. */
bool referee_judge_fit(FitEvidence *best, FitVerdict verdict, bool is_settled,
                       Tolerance tolerance) {
    double score = is_settled ? fit_score(verdict, tolerance) : INFINITY;
    bool is_better =
        isnan(best->verdict.distance) || fit_is_nearer(verdict, best->verdict, tolerance) ||
        (score < best->evidence.score && !fit_is_nearer(best->verdict, verdict, tolerance));
    if (is_better)
        *best = (FitEvidence){{.score = score}, verdict};
    return is_better;
}
