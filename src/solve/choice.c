/* The thresholds are round numbers, each with the reason for it below. Moving one changes only
 * which method runs first. docs/methods.md lists them for users. */
#include "solve/choice.h"

#include "methods/gradient/step.h"
#include "solve/series.h"

/* A symmetric matrix with this share of its entries has a factor that is dense. */
#define DENSE_SHARE 0.1
/* The most entries of the dense arrays of ldp-cut, and of a sparse cone that is made dense: 800 MB
 * and 400 MB. */
#define MOST_DENSE_ROWS 1e8
#define MOST_DENSE_CONE 5e7

enum {
    /* Up to so many columns a dense method wins, however sparse the problem is. */
    SMALL_QP = 60,
    SMALL_CONE = 100,
    SMALL_LCP = 300,
    /* Beyond so many columns, the cubic set-up of a dense method is not repaid. */
    MOST_DENSE_COLUMNS = 1000,
    /* gravity wins on an LP that is half full, has few columns, and many times as many rows. */
    GRAVITY_MOST_COLUMNS = 200,
    GRAVITY_LEAST_ROWS = 200,
    GRAVITY_LEAST_TALLNESS = 20,
    /* The dense factors of ldp-cut cost about one solve by qlppf for each so many columns. */
    COLUMNS_FOR_A_SOLVE = 16,
    /* In a series, ldp-cut beats qlppf while n^2 is at most so many times the model's entries. */
    MOST_SERIES_FILL = 50,
    /* penalty wins on a dense cone from so many columns; from MOST_DENSE_COLUMNS if there are many
       samples. */
    LARGE_FACE = 200,
    MANY_SAMPLES = 8,
};

/* A factor is cheap if it costs no more than so many gradient steps. */
#define CHEAP_STEPS 1e4
/* A factor is too dear if it costs more than DEAR_STEPS gradient steps and more than DEAR_FLOPS, at
 * which qlppf takes about a minute. GRADIENT_SHARE of qlppf's work then pays for ten thousand
 * gradient steps. */
#define DEAR_STEPS 5e4
#define DEAR_FLOPS 5e10

static double entries_of(const Model *model) {
    return (double)(sparse_count(&model->a) + sparse_count(&model->h));
}

static bool is_dense_lcp(Problem problem) {
    double n = problem.model->cols;
    return problem.problem == PROBLEM_LCP && entries_of(problem.model) > DENSE_SHARE * n * n;
}

static bool suits_gravity(const Model *model) {
    double n = model->cols, m = model->rows;
    return n <= GRAVITY_MOST_COLUMNS && m >= GRAVITY_LEAST_ROWS &&
           m >= GRAVITY_LEAST_TALLNESS * n && 2 * entries_of(model) >= m * n;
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

static const Method *choose_on_auto(Problem problem, const Series *series) {
    const Model *model = problem.model;
    /* If M has a dense factor, critical-index costs about one factorisation and qlppf a dozen. */
    if (problem.problem == PROBLEM_LCP && (model->cols <= SMALL_LCP || is_dense_lcp(problem)))
        return &critical_index_method;
    if (problem.problem == PROBLEM_LP && suits_gravity(model))
        return &gravity_method;
    return problem.is_definite && suits_ldp_cut(model, series) ? &ldp_cut_method : &qlppf_method;
}

const Method *choose_for_problem(Problem problem, const SolveOptions *options) {
    bool is_tuned = options->variant == VARIANT_TUNED;
    if (!options->method)
        return is_tuned ? choose_on_auto(problem, options->series) : &qlppf_method;
    if (options->method != &penalty_method || !is_tuned)
        return options->method;
    if (settings_value(&options->settings, "step", 0) != 0)
        return &gradient_steps;
    return is_dense_lcp(problem) ? &block_steps : &penalty_method;
}

static bool fits_densely(const Cone *cone) {
    return cone->a.dense || (double)cone->a.rows * cone->a.cols <= MOST_DENSE_CONE;
}

/* penalty needs a few factorisations of the whole face, and critical-index an update for each
 * column of the face. So penalty wins on large faces, which a wide cone of few dimensions does not
 * have. But critical-index starts each sample from the face of the one before. */
const Method *choose_for_cone(const Cone *cone, int samples) {
    int m = cone->a.rows, n = cone->a.cols;
    if (cone->is_bounded)
        return cone->a.dense || (fits_densely(cone) && n <= MOST_DENSE_COLUMNS)
                   ? &critical_index_method
                   : &qlppf_method;
    if (!cone->a.dense)
        return n > SMALL_CONE || !fits_densely(cone) ? &penalty_method : &critical_index_method;
    int large = samples < MANY_SAMPLES ? LARGE_FACE : MOST_DENSE_COLUMNS;
    return n >= large && m >= n ? &penalty_method : &critical_index_method;
}

const Method *second_choice_for_cone(const Cone *cone, const Method *first) {
    return first != &critical_index_method && fits_densely(cone) ? &critical_index_method
                                                                 : &qlppf_method;
}

double cheap_flops(const Model *model) {
    return CHEAP_STEPS * gradient_step_work(model);
}

double affordable_flops(const Model *model) {
    return larger(DEAR_FLOPS, DEAR_STEPS * gradient_step_work(model));
}
