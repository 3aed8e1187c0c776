/* The thresholds are round numbers, each with the reason for it below. Moving one changes only
 * which method runs first. docs/methods.md lists them for users. */
#include "solve/choice.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/gradient/step.h"
#include "methods/sifting.h"
#include "model/standard_form.h"
#include "solve/series.h"

/* A symmetric matrix with this share of its entries has a factor that is dense. */
#define DENSE_SHARE 0.1
/* The most entries of the dense arrays of ldp-cut, and of a sparse cone that is made dense: 800 MB
 * and 400 MB. */
#define MOST_DENSE_ROWS 1e8
#define MOST_DENSE_CONE 5e7
/* With d dimensions, w walls and a share s of nonzeros, gravity wins from s = GRAVITY_LEAST_SHARE
 * on, if w s^2 is at least GRAVITY_BREAK_EVEN d^2. Measured on random LPs with d from 10 to 200. */
#define GRAVITY_LEAST_SHARE 0.15
#define GRAVITY_BREAK_EVEN 0.025
/* Columns with a larger cosine between them overlap, as the peaks of a spectrum do. Penalty wins at
 * 0.78, and takes 2 to 10 times as long as critical-index at 0.95. */
#define OVERLAPPING 0.9

enum {
    /* Up to so many columns a dense method wins, however sparse the problem is. */
    SMALL_QP = 60,
    SMALL_CONE = 100,
    SMALL_LCP = 300,
    /* Beyond so many columns, the cubic set-up of a dense method is not repaid. */
    MOST_DENSE_COLUMNS = 1000,
    /* gravity wins on an LP with few dimensions, and many times as many walls. */
    GRAVITY_MOST_DIMENSIONS = 200,
    GRAVITY_LEAST_WALLS = 200,
    GRAVITY_WALLS_A_DIMENSION = 10,
    /* The dense factors of ldp-cut cost about one solve by qlppf for each so many columns. */
    COLUMNS_FOR_A_SOLVE = 16,
    /* In a series, ldp-cut beats qlppf while n^2 is at most so many times the model's entries. */
    MOST_SERIES_FILL = 50,
    /* penalty wins on a dense cone from so many columns; from MOST_DENSE_COLUMNS if there are many
       samples. */
    LARGE_FACE = 200,
    MANY_SAMPLES = 8,
};

/* A millisecond, in which no change of method is worth its while. */
#define LEAST_WORK_LIMIT 1e6

/* A factor is cheap if it costs no more than so many gradient steps. */
#define CHEAP_STEPS 1e4
/* A factor is too dear if it costs more than DEAR_STEPS gradient steps and more than DEAR_FLOPS, at
 * which qlppf takes some seconds. GRADIENT_SHARE of qlppf's work then pays for four thousand
 * gradient steps. */
#define DEAR_STEPS 2e4
#define DEAR_FLOPS 1e10

static double entries_of(const Model *model) {
    return (double)(sparse_count(&model->a) + sparse_count(&model->h));
}

static bool is_dense_lcp(Problem problem) {
    double n = problem.model->cols;
    return problem.problem == PROBLEM_LCP && entries_of(problem.model) > DENSE_SHARE * n * n;
}

/* The drop falls in the primal of a tall LP, and in the dual of a wide one. */
static bool suits_gravity(const Model *model) {
    double n = model->cols, m = model->rows, share = entries_of(model) / (m * n);
    if (!(share >= GRAVITY_LEAST_SHARE))
        return false;
    double dimensions = smaller(n, standard_form_rows(model)), walls = larger(m, n);
    return dimensions <= GRAVITY_MOST_DIMENSIONS && walls >= GRAVITY_LEAST_WALLS &&
           walls >= GRAVITY_WALLS_A_DIMENSION * dimensions &&
           walls * share * share >= GRAVITY_BREAK_EVEN * dimensions * dimensions;
}

/* ldp-cut takes a few dense steps for each column, and qlppf a dozen sparse factorisations. In a
 * series ldp-cut keeps its factors, so it takes over once the solves so far would have paid for
 * them. */
static bool suits_ldp_cut(const Model *model, const Series *series) {
    double n = model->cols, m = model->rows, entries = entries_of(model);
    if (n > MOST_DENSE_COLUMNS || n * m > MOST_DENSE_ROWS)
        return false;
    if (n <= SMALL_QP || entries > DENSE_SHARE * n * (n + m))
        return true;
    return series && !series->dense_method_stalled &&
           COLUMNS_FOR_A_SOLVE * (double)series->solved >= n && n * n <= MOST_SERIES_FILL * entries;
}

/* The work of the three ways to solve a dense QP, in nanoseconds, if so many columns end between
 * their bounds. The terms count operations, and their factors are estimates. */

static double free_columns_work(double n, double m, double free) {
    return free * free * (0.5 * free * (1 + m / 3) + 0.3 * m * m) + 5 * n * free;
}

static double dual_search_work(double n, double free) {
    return n * (0.05 * n * n + (n - free) * (0.15 * n + 0.3 * (n - free)));
}

static double interior_work(double n) {
    return n * n * (0.15 * n + 150);
}

/* A column that is between its bounds at 0 is likely to stay so. Of the others a tenth come free in
 * a portfolio or a support vector machine. */
static double likely_free(const Model *model) {
    int inside = 0;
    for (int j = 0; j < model->cols; j++)
        inside += model->lower[j] < 0 && model->upper[j] > 0;
    return inside + 0.1 * (model->cols - inside);
}

static double rival_work(Problem problem) {
    double n = problem.model->cols, interior = interior_work(n);
    return problem.is_definite ? smaller(interior, dual_search_work(n, likely_free(problem.model)))
                               : interior;
}

static bool suits_free_columns(Problem problem) {
    const Model *model = problem.model;
    double n = model->cols, free = larger(likely_free(model), smaller(n, model->rows));
    return problem.problem == PROBLEM_QP &&
           free_columns_work(n, model->rows, free) < rival_work(problem);
}

static bool has_dense_h(const Model *model) {
    return (double)sparse_count(&model->h) > DENSE_SHARE * model->cols * model->cols;
}

static const Method *choose_on_auto(Problem problem, const Series *series) {
    const Model *model = problem.model;
    /* If M has a dense factor, critical-index costs about one factorisation and qlppf a dozen. */
    if (problem.problem == PROBLEM_LCP && (model->cols <= SMALL_LCP || is_dense_lcp(problem)))
        return &critical_index_method;
    if (problem.problem == PROBLEM_LP && suits_gravity(model))
        return &gravity_method;
    if (problem.problem == PROBLEM_LP && suits_sifting(model))
        return &qlppf_rounds;
    if (model->cols > SMALL_QP && has_dense_h(model) && suits_free_columns(problem))
        return &free_columns_steps;
    if (!suits_ldp_cut(model, series))
        return &qlppf_method;
    if (problem.is_definite)
        return &ldp_cut_method;
    /* Rounds cost about what qlppf does, until a series can keep their factor. */
    bool suits_rounds = problem.problem == PROBLEM_QP && series_is_brisk(series, model) &&
                        !series->dense_method_stalled;
    return suits_rounds ? ldp_cut_method.in_rounds : &qlppf_method;
}

const Method *choose_for_problem(Problem problem, const SolveOptions *options) {
    bool is_tuned = options->variant == VARIANT_TUNED;
    if (!options->method)
        return is_tuned ? choose_on_auto(problem, options->series) : &qlppf_method;
    if (options->method == &critical_index_method && is_tuned &&
        settings_value(&options->settings, "face", 0) == 0 &&
        (problem.model->cols <= MOST_DENSE_COLUMNS || has_dense_h(problem.model)) &&
        suits_free_columns(problem))
        return &free_columns_steps;
    if (options->method != &penalty_method || !is_tuned)
        return problem.problem == PROBLEM_LP ? method_for_singular(options->method)
                                             : options->method;
    if (settings_value(&options->settings, "step", 0) != 0)
        return &gradient_steps;
    return is_dense_lcp(problem) ? &block_steps : &penalty_method;
}

static bool fits_densely(const Cone *cone) {
    return cone->a.dense || (double)cone->a.rows * cone->a.cols <= MOST_DENSE_CONE;
}

/* Whether most of a few evenly spaced columns have another that overlaps them. The scan for one
 * starts at its neighbour, where it usually ends. */
static bool columns_overlap(const Cone *cone) {
    enum { PROBES = 3 };
    int m = cone->a.rows, n = cone->a.cols, overlaps = 0;
    for (int probe = 1; probe <= PROBES && overlaps + PROBES - probe >= PROBES / 2; probe++) {
        int j = n / (PROBES + 1) * probe;
        const double *column = cone->a.dense + dense_at(0, j, m);
        for (int step = 1; step < n; step++) {
            int k = (j + step) % n;
            double product = vector_dot(m, column, cone->a.dense + dense_at(0, k, m));
            if (fabs(product) * cone->inverse_norm[j] * cone->inverse_norm[k] > OVERLAPPING) {
                overlaps++;
                break;
            }
        }
    }
    return overlaps > PROBES / 2;
}

/* penalty needs a few factorisations of the whole face, and critical-index an update for each
 * column of the face. So penalty wins on large faces, which a wide cone of few dimensions does not
 * have. But critical-index starts each sample from the face of the one before, and where
 * columns overlap, the unit steps of penalty cycle. */
const Method *choose_for_cone(const Cone *cone, int samples) {
    int m = cone->a.rows, n = cone->a.cols;
    if (cone->is_bounded)
        return cone->a.dense || (fits_densely(cone) && n <= MOST_DENSE_COLUMNS)
                   ? &critical_index_method
                   : &qlppf_method;
    if (!cone->a.dense)
        return n > SMALL_CONE || !fits_densely(cone) ? &penalty_method : &critical_index_method;
    int large = samples < MANY_SAMPLES ? LARGE_FACE : MOST_DENSE_COLUMNS;
    return n >= large && m >= n && !columns_overlap(cone) ? &penalty_method
                                                          : &critical_index_method;
}

const Method *second_choice_for_cone(const Cone *cone, const Method *first) {
    return first != &critical_index_method && fits_densely(cone) ? &critical_index_method
                                                                 : &qlppf_method;
}

/* The search of the free columns gives up when it has cost as much as its best rival would. */
double affordable_work(Problem problem, const Method *method) {
    return method == &free_columns_steps ? larger(LEAST_WORK_LIMIT, rival_work(problem)) : 0;
}

double cheap_flops(const Model *model) {
    return CHEAP_STEPS * gradient_step_work(model);
}

double affordable_flops(const Model *model) {
    return larger(DEAR_FLOPS, DEAR_STEPS * gradient_step_work(model));
}
