#include "solve/referee.h"

#include "base/compiler.h"
#include "linalg/vector.h"

bool referee_create(Referee *referee, const Model *model, Tolerance tolerance, Solution *solution) {
    *referee = (Referee){model, tolerance, .solution = solution, .score = INFINITY};
    if (!checker_create(&referee->checker, model))
        return false;
    Pool *pool = &referee->checker.pool;
    referee->x = NEW(pool, double, model->cols);
    referee->z = NEW(pool, double, model->cols);
    referee->y = NEW(pool, double, model->rows);
    return !pool->failed;
}

void referee_free(Referee *referee) {
    checker_free(&referee->checker);
}

/* Stores a vector of the solution. A failure shows in the solution's pool. */
static void keep(Solution *solution, double **kept, int count, const double *values) {
    if (!*kept)
        *kept = NEW_UNSET(&solution->pool, double, count);
    if (*kept)
        vector_copy(count, values, *kept);
}

static void keep_point(Referee *referee, const double *x, Verdict verdict) {
    Solution *solution = referee->solution;
    solution->objective = verdict.objective;
    solution->residuals = verdict.relative;
    keep(solution, &solution->x, referee->model->cols, x);
    keep(solution, &solution->activity, referee->model->rows, referee->checker.activity);
}

/* Measures x with the y on offer, and keeps them if they are the best yet. */
static bool consider(Referee *referee, const double *x) {
    const Model *model = referee->model;
    Solution *solution = referee->solution;
    complete_duals(model, x, referee->y, referee->z, referee->tolerance);
    Verdict verdict = check_point(&referee->checker, x, referee->y, referee->z);
    double score = verdict_score(verdict, referee->tolerance);
    if (!(score < referee->score))
        return false;
    referee->score = score;
    keep_point(referee, x, verdict);
    keep(solution, &solution->y, model->rows, referee->y);
    keep(solution, &solution->z, model->cols, referee->z);
    if (score <= 1)
        solution->status = STATUS_OPTIMAL;
    return score <= 1;
}

bool referee_judge_point(Referee *referee) {
    if (referee->goal)
        return referee->goal(referee);
    const Model *model = referee->model;
    vector_scale(model->rows, model->sense, referee->y);
    /* People expect bounds to hold exactly, so the point moved within them is tried first. */
    Pool *pool = &referee->checker.pool;
    double *inside = NEW_UNSET(pool, double, model->cols);
    if (!inside) {
        referee->solution->pool.failed = true;
        return false;
    }
    bool moved = false;
    for (int j = 0; j < model->cols; j++) {
        inside[j] = clamp(referee->x[j], model->lower[j], model->upper[j]);
        moved |= inside[j] != referee->x[j];
    }
    bool optimal = consider(referee, inside) || (moved && consider(referee, referee->x));
    pool_release(pool, inside);
    return optimal;
}

bool referee_finds_feasible(Referee *referee, const double *x) {
    return verdict_is_feasible(check_point(&referee->checker, x, NULL, NULL), referee->tolerance);
}

/* Leaves in `clean` the sparsest form of the ray that the checker accepts, if there is one. */
static bool find_clean_ray(Referee *referee, bool farkas, const double *ray, double *clean) {
    const Model *model = referee->model;
    int count = farkas ? model->rows : model->cols;
    double scale = unit_scale(vector_largest(count, ray));
    static const double noise_levels[] = {1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 1e-16, 0};
    for (int level = 0; level < COUNT_OF(noise_levels); level++) {
        for (int k = 0; k < count; k++) {
            int v = farkas ? model->cols + k : k;
            double value = scale * ray[k],
                   bound = (value > 0) == farkas ? model_lower(model, v) : model_upper(model, v);
            clean[k] =
                fabs(value) > noise_levels[level] && (bool)isfinite(bound) == farkas ? value : 0;
        }
        if ((farkas ? check_farkas(model, clean) : check_direction(&referee->checker, clean)) <=
            RAY_TOLERANCE)
            return true;
    }
    return false;
}

bool referee_judge_farkas(Referee *referee, const double *y) {
    Solution *solution = referee->solution;
    if (!find_clean_ray(referee, true, y, referee->y))
        return false;
    keep(solution, &solution->row_ray, referee->model->rows, referee->y);
    solution->status = STATUS_INFEASIBLE;
    return true;
}

bool referee_judge_direction(Referee *referee, const double *x, const double *d) {
    Solution *solution = referee->solution;
    if (!find_clean_ray(referee, false, d, referee->z) || !referee_finds_feasible(referee, x))
        return false;
    keep(solution, &solution->col_ray, referee->model->cols, referee->z);
    keep_point(referee, x, check_point(&referee->checker, x, NULL, NULL));
    solution->status = STATUS_UNBOUNDED;
    return true;
}
