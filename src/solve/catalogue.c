#include "solve/catalogue.h"

#include "linalg/blas_setup.h"
#include "methods/penalty/gradient_step.h"
#include "solve/simplex_method.h"
#include <stdio.h>

const Method *const all_methods[] = {&qlppf_method,
                                     &penalty_method,
                                     &critical_index_method,
                                     &gravity_method,
                                     &ldp_cut_method,
                                     &simplex_method,
                                     NULL};

static void append_methods(Error *error, ProblemClass problem, bool general_only) {
    const char *separator = "; use --method ";
    for (const Method *const *method = all_methods; *method; method++) {
        if (!((*method)->classes & CLASS(problem)) || (general_only && (*method)->is_dense))
            continue;
        size_t used = strlen(error->text);
        snprintf(error->text + used, sizeof error->text - used, "%s%s", separator, (*method)->name);
        separator = " or ";
    }
}

bool method_applies(const Method *method, ProblemClass problem, Error *error) {
    if (!method || method->classes & CLASS(problem))
        return true;
    error_format(error, ERROR_USAGE, "%s does not solve %s problems", method->name,
                 problem_name(problem));
    append_methods(error, problem, false);
    return false;
}

void suggest_general_methods(ProblemClass problem, Error *error) {
    append_methods(error, problem, true);
}

const char *parameter_scope(const Parameter *parameter) {
    static const char *const scopes[(TUNED | PAPER) + 1] = {
        [TUNED] = "the tuned variant",
        [TUNED_MODEL] = "the tuned variant, outside nnls",
        [PAPER] = "the paper variant",
        [PAPER_NNLS] = "the paper variant of nnls",
        [PAPER_MODEL] = "the paper variant, outside nnls",
        [TUNED_MODEL | PAPER] = "all but the tuned variant of nnls"};
    assert(scopes[parameter->heeded_by] || parameter->heeded_by == (TUNED | PAPER));
    return scopes[parameter->heeded_by];
}

static void warn_of_idle_settings(const SolveOptions *options, ProblemClass problem,
                                  Warnings *warnings) {
    const Method *method = options->method;
    const Settings *settings = &options->settings;
    unsigned solver =
        (options->variant == VARIANT_PAPER ? PAPER : TUNED) &
        (problem == PROBLEM_NNLS ? TUNED_NNLS | PAPER_NNLS : TUNED_MODEL | PAPER_MODEL);
    for (int k = 0; method && k < settings->count; k++)
        for (const Parameter *parameter = method->parameters; parameter->key; parameter++)
            if (strcmp(parameter->key, settings->item[k].key) == 0 &&
                !(parameter->heeded_by & solver))
                warn_at(warnings, NULL, 0, "--set %s has no effect here, since it is for %s",
                        parameter->key, parameter_scope(parameter));
}

bool solve_prepare(const SolveOptions *options, ProblemClass problem, Warnings *warnings,
                   Error *error) {
    if (!method_applies(options->method, problem, error))
        return false;
    if (warnings)
        warn_of_idle_settings(options, problem, warnings);
    return blas_start(1, error);
}

Run run_with_options(const SolveOptions *options, Error *error) {
    return (Run){.variant = options->variant,
                 .settings = &options->settings,
                 .tolerance = options->tolerance.relative,
                 .cutoff = NAN,
                 .impatient = !options->method,
                 .is_logged = options->observe != NULL,
                 .factoriser = options->method ? FACTOR_CHOLMOD : FACTOR_BY_WORK,
                 .error = error,
                 .note = options->note,
                 .observer = options->observer};
}

bool method_uses_start(const Method *method, const SolveOptions *options) {
    bool has_own_start = method == &qlppf_method && options->variant == VARIANT_PAPER;
    return method->takes_start && !has_own_start;
}

bool is_dense_lcp(const Model *model, ProblemClass problem) {
    double n = model->cols;
    return problem == PROBLEM_LCP && (double)sparse_count(&model->h) > 0.1 * n * n;
}

const Method *choose_for_model(const Model *model, ProblemClass problem, bool is_definite) {
    double n = model->cols, m = model->rows, entries = (double)sparse_count(&model->a),
           curvatures = (double)sparse_count(&model->h);
    /* Where a factor of M is dense, critical-index costs about one and qlppf a dozen. */
    if (problem == PROBLEM_LCP)
        return n <= 300 || is_dense_lcp(model, problem) ? &critical_index_method : &qlppf_method;
    if (problem == PROBLEM_LP) {
        return n <= 200 && m >= 20 * n && m >= 200 && entries >= 0.5 * m * n ? &gravity_method
                                                                             : &qlppf_method;
    }
    /* ldp-cut takes a few dense steps for each column; qlppf a dozen sparse factorisations. */
    bool small = n <= 60 || (n <= 1000 && entries + curvatures > 0.1 * n * (n + m));
    if (small && n * m <= 1e8 && is_definite)
        return &ldp_cut_method;
    return &qlppf_method;
}

/* Once it has its dense factors, ldp-cut follows a change in a few products with them. They cost
 * about as much as n / 16 solves by qlppf, so they are made after so many. */
bool dense_repays_series(const Model *model, long solved) {
    double n = model->cols, entries = (double)(sparse_count(&model->a) + sparse_count(&model->h));
    return n <= 1000 && 16.0 * (double)solved >= n && n * n <= 50 * entries &&
           n * model->rows <= 1e8;
}

double cheap_flops(const Model *model) {
    return 1e4 * gradient_step_work(model);
}

/* Then the share of qlppf's work that gradient steps get is worth ten thousand of them, and qlppf
 * would take about a minute. */
double affordable_flops(const Model *model) {
    return larger(5e10, 5e4 * gradient_step_work(model));
}

static bool fits_densely(const Cone *cone) {
    return cone->a.dense || (double)cone->a.rows * cone->a.cols <= 5e7;
}

/* penalty needs a few factorisations of the whole face, and critical-index an update for each of
 * its columns. The first wins on large faces, which a wide cone of few dimensions does not have;
 * but the second takes each face from the one before, and that pays for many right-hand sides. */
const Method *choose_for_cone(const Cone *cone, int sides) {
    int m = cone->a.rows, n = cone->a.cols;
    if (cone->is_bounded)
        return cone->a.dense || (fits_densely(cone) && n <= 1000) ? &critical_index_method
                                                                  : &qlppf_method;
    if (!cone->a.dense)
        return n > 100 || !fits_densely(cone) ? &penalty_method : &critical_index_method;
    return n >= (sides < 8 ? 200 : 1000) && m >= n ? &penalty_method : &critical_index_method;
}

const Method *second_choice_for_cone(const Cone *cone, const Method *first) {
    return first != &critical_index_method && fits_densely(cone) ? &critical_index_method
                                                                 : &qlppf_method;
}
