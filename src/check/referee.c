#include "check/referee.h"

#include "check/basis.h"
#include "check/bound.h"
#include "check/duals.h"
#include "check/hidden_gain.h"
#include "check/remarks.h"
#include "linalg/vector.h"

/* A violation below this part of the tolerance is no sign that the model is infeasible. */
#define AMPLE 1e-4

/* The arrays, which outlast a solve. */
typedef struct {
    double *y, *z; /* the duals that are being judged */
    double *moved; /* a point that was put within its bounds */
    double *best_x, *best_activity, *best_y, *best_z;
    unsigned char *basis;
    double *feasible;
    double *ray[2]; /* by RayKind */
} Vectors;

/* What one solve has shown. */
typedef struct {
    Evidence evidence;
    Candidate best;
    Verdict feasible;
    RayVerdict farkas;
    double bound; /* or NaN */
    bool is_rounded, saw_far_violation, has_failed;
} Record;

struct Referee {
    Pool pool;
    const Model *model;
    Tolerance tolerance;
    Checker checker;
    BoundProver prover;
    Vectors own;
    Record shown;
};

static Status proved_by(Evidence evidence) {
    if (evidence.has_farkas)
        return STATUS_INFEASIBLE;
    if (evidence.has_direction)
        return evidence.has_feasible ? STATUS_UNBOUNDED : STATUS_INACCURATE;
    if (evidence.claims_only_feasible)
        return evidence.has_feasible ? STATUS_FEASIBLE : STATUS_INACCURATE;
    return evidence.has_optimum ? STATUS_OPTIMAL : STATUS_INACCURATE;
}

void referee_rule(Evidence evidence, ProblemClass problem, Limit limit, Solution *solution) {
    static const Status without_proof[] = {[LIMIT_NONE] = STATUS_INACCURATE,
                                           [LIMIT_TIME] = STATUS_TIME_LIMIT,
                                           [LIMIT_ITERATIONS] = STATUS_ITERATION_LIMIT,
                                           [LIMIT_INTERRUPT] = STATUS_INTERRUPTED,
                                           [LIMIT_CUTOFF] = STATUS_CUTOFF};
    Status status = proved_by(evidence);
    if (status == STATUS_UNBOUNDED && problem == PROBLEM_LCP) /* see lcp_restate */
        status = STATUS_INFEASIBLE;
    solution->status = status == STATUS_INACCURATE ? without_proof[limit] : status;
}

/* Crossed bounds are a proof with a Farkas vector of 0. */
static void begin(Referee *referee, const Model *model, Tolerance tolerance) {
    referee->model = model;
    referee->tolerance = tolerance;
    referee->shown = (Record){.best = {referee->own.best_x, referee->own.best_y, .score = INFINITY},
                              .farkas = check_crossed_bounds(model),
                              .bound = NAN};
    referee->shown.evidence.has_farkas = referee->shown.farkas.margin > 0;
}

Referee *referee_create(const Model *model, Tolerance tolerance) {
    Pool pool = {0};
    Referee *referee = NEW(&pool, Referee, 1);
    if (!referee)
        return NULL;
    Vectors *own = &referee->own;
    double **by_column[] = {&own->z,      &own->moved,    &own->best_x,
                            &own->best_z, &own->feasible, &own->ray[RAY_DIRECTION]};
    double **by_row[] = {&own->y, &own->best_y, &own->best_activity, &own->ray[RAY_FARKAS]};
    for (int k = 0; k < COUNT_OF(by_column); k++)
        *by_column[k] = NEW(&pool, double, model->cols);
    for (int k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(&pool, double, model->rows);
    own->basis = NEW_UNSET(&pool, unsigned char, model->cols + model->rows);
    referee->pool = pool;
    if (!checker_create(&referee->checker, model) || pool.failed) {
        referee_free(referee);
        return NULL;
    }
    begin(referee, model, tolerance);
    return referee;
}

void referee_renew(Referee *referee, const Model *model, Tolerance tolerance) {
    begin(referee, model, tolerance);
    vector_fill(model->rows, 0, referee->own.ray[RAY_FARKAS]);
    checker_renew(&referee->checker, model);
    bound_prover_free(&referee->prover);
}

void referee_free(Referee *referee) {
    if (!referee)
        return;
    Pool pool = referee->pool;
    checker_free(&referee->checker);
    bound_prover_free(&referee->prover);
    pool_free(&pool);
}

/* Feasibility. */

static bool has_large_violation(const Referee *referee, Verdict verdict) {
    return verdict_has_large_violation(verdict, referee->tolerance);
}

static bool is_plainly_feasible(const Referee *referee) {
    return referee->shown.evidence.has_feasible &&
           !has_large_violation(referee, referee->shown.feasible);
}

/* Whether the infeasibility could be due to rounded data. In small units a true contradiction can
 * pass the check, so the ray's margin must also be small beside its terms, or the terms beside its
 * weights. A loosened tolerance says that the data are rough, and then the check alone decides. */
static bool may_come_of_rounding(const Referee *referee) {
    RayVerdict ray = referee->shown.farkas;
    double tolerance = referee->tolerance.relative;
    return ray.margin <= tolerance * ray.terms || ray.terms <= tolerance * ray.weights ||
           tolerance > DEFAULT_TOLERANCE;
}

/* A Farkas vector is set aside, and the data count as rounded, if a point passes in spite of it. */
static void weigh_farkas(Referee *referee) {
    Record *shown = &referee->shown;
    bool has_plain_optimum =
        shown->evidence.has_optimum && !has_large_violation(referee, shown->best.verdict);
    shown->is_rounded |=
        has_plain_optimum || (is_plainly_feasible(referee) && may_come_of_rounding(referee));
    shown->evidence.has_farkas = !shown->is_rounded;
}

static bool note_if_feasible(Referee *referee, const double *x, Verdict verdict) {
    Record *shown = &referee->shown;
    if (!verdict_is_feasible(verdict, referee->tolerance))
        return false;
    if (!shown->evidence.has_feasible ||
        verdict.absolute.primal < shown->feasible.absolute.primal) {
        vector_copy(referee->model->cols, x, referee->own.feasible);
        shown->feasible = verdict;
    }
    shown->evidence.has_feasible = true;
    if (shown->evidence.has_farkas)
        weigh_farkas(referee);
    return true;
}

/* Users expect bounds to hold exactly, so each point is first tried clamped to them. Leaves the
 * clamped point in `moved`, and returns whether it differs from x. */
static bool move_within_bounds(Referee *referee, const double *x) {
    const Model *model = referee->model;
    bool is_moved = false;
    for (int j = 0; j < model->cols; j++) {
        referee->own.moved[j] = clamp(x[j], model->lower[j], model->upper[j]);
        is_moved |= referee->own.moved[j] != x[j];
    }
    return is_moved;
}

Verdict referee_measure(Referee *referee, const double *x) {
    return check_point(&referee->checker, x, NULL, NULL);
}

static bool consider_feasible(Referee *referee, const double *x) {
    return note_if_feasible(referee, x, referee_measure(referee, x));
}

bool referee_judge_feasible(Referee *referee, const double *x) {
    return (move_within_bounds(referee, x) && consider_feasible(referee, referee->own.moved)) ||
           consider_feasible(referee, x);
}

RayVerdict referee_judge_ray(Referee *referee, RayKind kind, const double *ray) {
    RayVerdict verdict = check_ray(&referee->checker, kind, ray);
    if (!ray_is_proof(verdict))
        return verdict;
    vector_copy(ray_length(referee->model, kind), ray, referee->own.ray[kind]);
    if (kind == RAY_FARKAS) {
        referee->shown.farkas = verdict;
        weigh_farkas(referee);
    } else {
        referee->shown.evidence.has_direction = true;
    }
    return verdict;
}

/* Optimality. */

static bool is_optimum(Candidate point) {
    return point.score <= 1 && !point.is_in_doubt;
}

/* Measures x with the duals that are being judged, straight after a function of duals.h. */
static Candidate measure(Referee *referee, const double *x) {
    Candidate point = {x, referee->own.y};
    point.verdict = check_multiplied_point(&referee->checker, x, referee->own.y, referee->own.z);
    point.score = verdict_score(point.verdict, referee->tolerance);
    return point;
}

/* raises_doubt, is_proved_optimal and is_in_doubt read the checker's state, so call them straight
 * after `measure`, for a point that passes. */

static bool raises_doubt(Referee *referee, Candidate point) {
    Tolerance tolerance = referee->tolerance;
    if (point.verdict.plain_error > SUSPECT * tolerance.relative ||
        verdict_is_fragile(point.verdict, tolerance))
        return true;
    bool hides_gain = true;
    referee->shown.has_failed |= !find_hidden_gain(
        &referee->checker, point.x, point.y, referee->own.z, tolerance, point.verdict, &hides_gain);
    return hides_gain;
}

/* A point is optimal if it is no worse than an accepted optimum, or if its duals prove a bound
 * close to its objective. Violations could fake either, so both tests include the complementarity,
 * which counts them. */
static bool is_proved_optimal(Referee *referee, Candidate point) {
    Candidate held = referee->shown.best;
    double loss = referee->model->sense * (point.verdict.varying - held.verdict.varying);
    if (is_optimum(held) && loss <= 0 &&
        point.verdict.complementarity <= held.verdict.complementarity)
        return true;
    double gain = INFINITY;
    referee->shown.has_failed |=
        !prove_gain(&referee->prover, &referee->checker, point.x, point.y, &gain);
    return verdict_allows_gain(point.verdict, referee->tolerance,
                               larger(gain, point.verdict.complementarity));
}

static bool is_in_doubt(Referee *referee, Candidate point) {
    return (raises_doubt(referee, point) && !is_proved_optimal(referee, point)) ||
           referee->shown.has_failed;
}

/* Straight after `measure`. */
static void keep(Referee *referee, Candidate point) {
    const Model *model = referee->model;
    Vectors *own = &referee->own;
    vector_copy(model->cols, point.x, own->best_x);
    vector_copy(model->cols, own->z, own->best_z);
    vector_copy(model->rows, own->y, own->best_y);
    vector_copy(model->rows, referee->checker.activity, own->best_activity);
    point.x = own->best_x;
    point.y = own->best_y;
    referee->shown.best = point;
    referee->shown.evidence.has_optimum = is_optimum(point);
}

/* An optimum beats any other point. Of two optima, the better is one without a large violation,
 * then one on its active set, then one that is much nearer to it. */
static bool is_better(const Referee *referee, Candidate point, Candidate held) {
    if (is_optimum(point) != is_optimum(held))
        return is_optimum(point);
    if (!is_optimum(point))
        return point.score < held.score;
    bool is_violated = has_large_violation(referee, point.verdict);
    if (is_violated != has_large_violation(referee, held.verdict))
        return !is_violated;
    if (held.basis || verdict_is_on_active_set(held.verdict))
        return false;
    return point.score < held.score ||
           point.verdict.complementarity < MUCH_NEARER * held.verdict.complementarity;
}

static bool consider_point(Referee *referee, const double *x) {
    complete_duals(&referee->checker, x, referee->own.y, referee->own.z, referee->tolerance);
    Candidate point = measure(referee, x);
    point.is_in_doubt = point.score <= 1 && is_in_doubt(referee, point);
    int worst = point.verdict.most_violated, row = worst - referee->model->cols;
    referee->shown.saw_far_violation =
        point.verdict.absolute.primal > 0 &&
        fabs(row < 0 ? x[worst] : referee->checker.activity[row]) >= FAR_BOUND;
    note_if_feasible(referee, x, point.verdict);
    if (!is_better(referee, point, referee->shown.best))
        return false;
    keep(referee, point);
    return is_optimum(point);
}

bool referee_judge_point(Referee *referee, const double *x, const double *y) {
    vector_copy(referee->model->rows, y, referee->own.y);
    return (move_within_bounds(referee, x) && consider_point(referee, referee->own.moved)) ||
           consider_point(referee, x);
}

bool referee_judge_origin(Referee *referee) {
    vector_fill(referee->model->cols, 0, referee->own.moved);
    vector_fill(referee->model->rows, 0, referee->own.y);
    move_within_bounds(referee, referee->own.moved);
    return consider_point(referee, referee->own.moved);
}

/* Principle 1: a vertex must not replace a sounder point. It may lie on huge bounds that stand for
 * infinity, where rounding excuses large errors, or owe its objective to a violation just within
 * the tolerance. */
static bool is_as_sound(const Referee *referee, Candidate point) {
    Candidate held = referee->shown.best;
    if (held.score > 1)
        return true;
    double size = referee->checker.objective_unit + fabs(held.verdict.varying);
    double allowed = referee->tolerance.relative * size + SUSPECT * held.verdict.objective_rounding;
    bool gains_by_violation =
        point.verdict.relative.primal > larger(CANCELLATION, held.verdict.relative.primal) &&
        fabs(point.verdict.varying - held.verdict.varying) > 10 * allowed;
    int n = referee->model->cols;
    bool is_far_out = has_large_violation(referee, point.verdict) &&
                      !has_large_violation(referee, held.verdict) &&
                      vector_largest(n, point.x) > SUSPECT * vector_largest(n, held.x);
    return !gains_by_violation && !is_far_out && point.verdict.objective_rounding <= allowed;
}

/* Whether a difference in objective is negligible. The allowance for rounding comes from the
 * optimum's terms, so that the point under test cannot inflate it. */
static bool matches(const Referee *referee, Verdict point, Verdict optimum, double difference) {
    return verdict_allows_gain(point, referee->tolerance,
                               difference - SUSPECT * optimum.objective_rounding);
}

static void confirm_best(Referee *referee, Verdict optimum) {
    Candidate *best = &referee->shown.best;
    double difference = fabs(best->verdict.varying - optimum.varying);
    if (best->is_in_doubt && matches(referee, best->verdict, optimum, difference)) {
        best->is_in_doubt = false;
        referee->shown.evidence.has_optimum = true;
    }
}

/* Principle 2: a point on a basis or an active set replaces an interior one, whatever their scores.
 */
static bool consider_finished(Referee *referee, Candidate point, bool is_accurate) {
    if (!(point.score <= 1) || (!is_accurate && is_in_doubt(referee, point)))
        return false;
    if (!is_as_sound(referee, point)) {
        confirm_best(referee, point.verdict);
        if (is_optimum(referee->shown.best) || has_large_violation(referee, point.verdict))
            return false;
    }
    note_if_feasible(referee, point.x, point.verdict);
    keep(referee, point);
    return true;
}

static bool consider_vertex(Referee *referee, const double *x, const unsigned char *basis,
                            bool is_accurate) {
    const Model *model = referee->model;
    Vectors *own = &referee->own;
    basic_duals(&referee->checker, x, basis, own->y, own->z);
    Candidate point = measure(referee, x);
    if (!rests_on_basis(&referee->checker, x, basis, referee->tolerance) ||
        !consider_finished(referee, point, is_accurate))
        return false;
    tidy_activities(&referee->checker, own->best_activity);
    memcpy(own->basis, basis, (size_t)model->cols + (size_t)model->rows);
    name_bounds_by_duals(model, own->y, own->z, own->basis);
    referee->shown.best.basis = own->basis;
    return true;
}

bool referee_judge_vertex(Referee *referee, const double *x, const double *y,
                          const unsigned char *basis, bool is_accurate) {
    vector_copy(referee->model->rows, y, referee->own.y);
    return (move_within_bounds(referee, x) &&
            consider_vertex(referee, referee->own.moved, basis, is_accurate)) ||
           consider_vertex(referee, x, basis, is_accurate);
}

bool referee_judge_active_set(Referee *referee, const double *x, const double *y,
                              bool is_accurate) {
    Vectors *own = &referee->own;
    move_within_bounds(referee, x);
    vector_copy(referee->model->rows, y, own->y);
    active_set_duals(&referee->checker, own->moved, own->y, own->z);
    Candidate point = measure(referee, own->moved);
    if (verdict_is_on_active_set(point.verdict))
        return consider_finished(referee, point, is_accurate);
    /* A point that is not exactly on its active set competes like any other. */
    if (point.score <= 1 && is_as_sound(referee, point) && !is_in_doubt(referee, point) &&
        is_better(referee, point, referee->shown.best))
        keep(referee, point);
    return false;
}

/* One-sided: the point may beat the optimum, through a violation within the tolerance. */
bool referee_matches(Referee *referee, Verdict verdict, const double *optimum) {
    Verdict other = referee_measure(referee, optimum);
    return matches(referee, verdict, other,
                   referee->model->sense * (verdict.varying - other.varying));
}

void referee_confirm(Referee *referee, const double *optimum) {
    confirm_best(referee, referee_measure(referee, optimum));
}

void referee_judge_bound(Referee *referee, const double *x, const double *y) {
    int sense = referee->model->sense;
    double gain = INFINITY;
    Verdict verdict = referee_measure(referee, x);
    referee->shown.has_failed |= !prove_gain(&referee->prover, &referee->checker, x, y, &gain);
    double rounding = verdict.objective_rounding + ROUNDING * fabs(referee->model->constant);
    double bound = verdict.objective - sense * (gain + rounding);
    if (isfinite(bound) && !(sense * (bound - referee->shown.bound) <= 0))
        referee->shown.bound = bound;
}

/* Every fit is feasible, so one that is clearly nearer refutes the other's claim. */
bool referee_judge_fit(FitEvidence *best, FitVerdict verdict, bool is_settled,
                       Tolerance tolerance) {
    double score = is_settled ? fit_score(verdict, tolerance) : INFINITY;
    bool is_kept = isnan(best->verdict.distance) ||
                   fit_is_nearer(verdict, best->verdict, tolerance) ||
                   (score < best->score && !fit_is_nearer(best->verdict, verdict, tolerance));
    if (is_kept)
        *best = (FitEvidence){score, verdict};
    return is_kept;
}

/* What has been shown. */

bool referee_has_failed(const Referee *referee) {
    return referee->shown.has_failed;
}

Evidence referee_evidence(const Referee *referee) {
    return referee->shown.evidence;
}

Status referee_status(const Referee *referee) {
    return proved_by(referee->shown.evidence);
}

const Candidate *referee_best(const Referee *referee) {
    return &referee->shown.best;
}

const double *referee_feasible_point(const Referee *referee) {
    return referee->own.feasible;
}

const double *referee_farkas(const Referee *referee) {
    return referee->own.ray[RAY_FARKAS];
}

RayVerdict referee_farkas_verdict(const Referee *referee) {
    return referee->shown.farkas;
}

bool referee_finds_data_rounded(const Referee *referee) {
    return referee->shown.is_rounded;
}

bool referee_is_amply_feasible(const Referee *referee) {
    bool is_well_within = referee->shown.feasible.relative.primal <=
                          larger(CANCELLATION, AMPLE * referee->tolerance.relative);
    return is_plainly_feasible(referee) && (is_well_within || referee->shown.is_rounded);
}

bool referee_suspects_violation(const Referee *referee) {
    return referee_status(referee) == STATUS_OPTIMAL &&
           has_large_violation(referee, referee->shown.best.verdict);
}

bool referee_saw_far_violation(const Referee *referee) {
    return referee->shown.saw_far_violation;
}

bool referee_rules_out(const Referee *referee, double cutoff) {
    double bound = referee->shown.bound;
    double margin = referee->tolerance.relative * (referee->checker.objective_unit + fabs(bound));
    return referee->model->sense * (bound - cutoff) > margin;
}

/* The result. */

static Verdict hand_over_best(const Referee *referee, Solution *solution) {
    const Model *model = referee->model;
    const Vectors *own = &referee->own;
    Candidate best = referee->shown.best;
    Pool *pool = &solution->pool;
    solution->objective = best.verdict.objective;
    solution->residuals = best.verdict.relative;
    solution->x = COPY(pool, own->best_x, model->cols);
    solution->z = COPY(pool, own->best_z, model->cols);
    solution->activity = COPY(pool, own->best_activity, model->rows);
    solution->y = COPY(pool, own->best_y, model->rows);
    if (best.basis)
        solution->basis = COPY(pool, best.basis, model->cols + model->rows);
    return best.verdict;
}

/* A variable is active if it has a dual, or if its bounds are equal. One that only touches a bound
 * is basic, as at a degenerate vertex. So is one whose dual is only noise, far from its bound. */
static void hand_over_active_set(const Referee *referee, Solution *solution) {
    const Model *model = referee->model;
    int n = model->cols;
    unsigned char *place = NEW_UNSET(&solution->pool, unsigned char, n + model->rows);
    for (int v = 0; !solution->pool.failed && v < n + model->rows; v++) {
        double dual = model->sense * (v < n ? referee->own.best_z[v] : referee->own.best_y[v - n]);
        double value = v < n ? solution->x[v] : solution->activity[v - n],
               slack = fabs(value - model_bound_facing(model, v, dual));
        if (slack > larger(fabs(dual), DEFAULT_TOLERANCE * (1 + fabs(value))))
            dual = 0;
        if (dual < 0)
            place[v] = BASIS_UPPER;
        else if (dual > 0 || model_lower(model, v) == model_upper(model, v))
            place[v] = BASIS_LOWER;
        else
            place[v] = BASIS_BASIC;
    }
    solution->active_set = place;
}

static Verdict hand_over_direction(Referee *referee, Solution *solution) {
    const Model *model = referee->model;
    Pool *pool = &solution->pool;
    Verdict verdict = referee_measure(referee, referee->own.feasible);
    solution->residuals = verdict.relative;
    solution->x = COPY(pool, referee->own.feasible, model->cols);
    solution->activity = COPY(pool, referee->checker.activity, model->rows);
    solution->col_ray = COPY(pool, referee->own.ray[RAY_DIRECTION], model->cols);
    return verdict;
}

static void close_without_proof(Referee *referee, Limit limit, Solution *solution,
                                Warnings *warnings) {
    const Candidate *best = &referee->shown.best;
    if (isinf(best->score))
        return;
    hand_over_best(referee, solution);
    if (limit != LIMIT_NONE) {
        referee_judge_bound(referee, best->x, best->y);
        solution->bound = referee->shown.bound;
    } else if (best->is_in_doubt) {
        warn_of_doubt(warnings);
    }
}

bool referee_close(Referee *referee, ProblemClass problem, Limit limit, Solution *solution,
                   Warnings *warnings) {
    const Model *model = referee->model;
    Record *shown = &referee->shown;
    /* A run that ends before any method has offered a point still returns one. */
    if (referee_status(referee) == STATUS_INACCURATE && isinf(shown->best.score))
        referee_judge_origin(referee);
    /* The model was taken for feasible but did not solve, so report the Farkas vector after all. */
    if (shown->is_rounded && referee_status(referee) == STATUS_INACCURATE && limit == LIMIT_NONE)
        shown->evidence.has_farkas = true;
    Status proved = referee_status(referee);
    referee_rule(shown->evidence, problem, limit, solution);
    if (proved == STATUS_INACCURATE) {
        close_without_proof(referee, limit, solution, warnings);
    } else if (proved == STATUS_INFEASIBLE) {
        solution->row_ray = COPY(&solution->pool, referee->own.ray[RAY_FARKAS], model->rows);
    } else {
        Verdict verdict = proved == STATUS_OPTIMAL ? hand_over_best(referee, solution)
                                                   : hand_over_direction(referee, solution);
        if (has_large_violation(referee, verdict))
            warn_of_violation(model, verdict, warnings);
        else if (shown->is_rounded)
            warn_of_rounded_data(model, verdict, warnings);
        double size = referee->checker.objective_unit + fabs(verdict.varying);
        if (proved == STATUS_OPTIMAL && problem == PROBLEM_QP && verdict_is_on_active_set(verdict))
            hand_over_active_set(referee, solution);
        if (proved == STATUS_OPTIMAL)
            warn_of_cancellation(verdict, SUSPECT * referee->tolerance.relative * size, warnings);
    }
    return !shown->has_failed && !solution->pool.failed;
}
