#include "solve/catalogue.h"

#include "linalg/blas_setup.h"
#include "methods/critical_index/variants.h"
#include "methods/gradient/gradient.h"
#include "methods/gravity/variants.h"
#include "methods/ldp_cut/variants.h"
#include "methods/penalty/variants.h"
#include "methods/qlppf/variants.h"
#include "methods/sifting.h"
#include "methods/simplex/simplex.h"
#include <stdio.h>

#define NEAREST_POINTS (CLASS(PROBLEM_NNLS) | CLASS(PROBLEM_LCP) | CLASS(PROBLEM_LDP))
#define EVERY_CLASS (CLASS(PROBLEM_LP) | CLASS(PROBLEM_QP) | NEAREST_POINTS)

const Method qlppf_method = {
    .name = "qlppf",
    .summary = "interior path-following; sparse LP and QP of any size",
    .classes = EVERY_CLASS,
    .parameters = qlppf_parameters,
    .takes_start = TUNED,
    .wants_presolve = true,
    .is_interior = true,
    .without_factor = &gradient_steps,
    .solve = qlppf_solve,
};

static Outcome qlppf_on_working_set(const Model *model, Run *run) {
    return solve_by_sifting(model, qlppf_solve, run);
}

const Method qlppf_rounds = {
    .name = "qlppf on a working set",
    .part_of = &qlppf_method,
    .classes = CLASS(PROBLEM_LP),
    .takes_start = TUNED,
    .wants_presolve = true,
    .is_interior = true,
    .without_factor = &gradient_steps,
    .solve = qlppf_on_working_set,
};

const Method penalty_method = {
    .name = "penalty",
    .summary = "exterior penalty; large nnls, warm starts and last digits",
    .classes = EVERY_CLASS,
    .parameters = penalty_parameters,
    .takes_start = TUNED | PAPER,
    .wants_presolve = true,
    .solve = penalty_solve,
    .cone = {[VARIANT_TUNED] = &penalty_cone_tuned, [VARIANT_PAPER] = &penalty_cone_paper},
};

const Method gradient_steps = {
    .name = "gradient steps",
    .part_of = &penalty_method,
    .classes = EVERY_CLASS,
    .takes_start = TUNED,
    .wants_presolve = true,
    .is_factor_free = true,
    .fallback = &qlppf_method,
    .solve = gradient_solve,
};

/* Block steps need definite blocks. Otherwise penalty falls back on its method of multipliers. */
const Method block_steps = {
    .name = "block steps",
    .part_of = &penalty_method,
    .classes = CLASS(PROBLEM_LCP),
    .takes_start = TUNED,
    .is_dense = true,
    .fallback = &penalty_method,
    .solve = penalty_lcp,
};

/* The two methods for a definite H take any other model in rounds; see methods/rounds.h. */
static const Method critical_index_rounds = {
    .name = "rounds of critical-index",
    .part_of = &critical_index_method,
    .classes = EVERY_CLASS,
    .takes_start = TUNED | PAPER,
    .wants_presolve = true,
    .is_dense = true,
    .solve = critical_index_solve_in_rounds,
};

static const Method ldp_cut_rounds = {
    .name = "rounds of ldp-cut",
    .part_of = &ldp_cut_method,
    .classes = EVERY_CLASS,
    .takes_start = TUNED | PAPER,
    .wants_presolve = true,
    .is_dense = true,
    .fallback = &qlppf_method,
    .solve = ldp_cut_solve_in_rounds,
};

/* If too many columns are free, few constraints are active, which suits the search of the dual. */
const Method free_columns_steps = {
    .name = "steps on the free columns",
    .part_of = &critical_index_method,
    .classes = CLASS(PROBLEM_QP),
    .takes_start = TUNED,
    .is_dense = true,
    .fallback = &critical_index_method,
    .solve = critical_index_on_free_columns,
};

const Method critical_index_method = {
    .name = "critical-index",
    .summary = "projections on faces; small or ill-conditioned nnls, or many at once",
    .classes = EVERY_CLASS,
    .parameters = critical_index_parameters,
    .takes_start = TUNED | PAPER,
    .is_dense = true,
    .in_rounds = &critical_index_rounds,
    .fallback = &qlppf_method,
    .solve = critical_index_solve,
    .cone = {[VARIANT_TUNED] = &critical_index_tuned, [VARIANT_PAPER] = &critical_index_paper},
};

const Method gravity_method = {
    .name = "gravity",
    .summary = "a falling drop; dense LP that is very tall or very wide; vertices",
    .classes = CLASS(PROBLEM_LP),
    .parameters = gravity_parameters,
    .takes_start = PAPER,
    .wants_presolve = true,
    .ends_on_vertex = true,
    .is_dense = true,
    .fallback = &qlppf_method,
    .solve = gravity_solve,
};

const Method ldp_cut_method = {
    .name = "ldp-cut",
    .summary = "cutting planes; small dense QP, as in control",
    .classes = EVERY_CLASS,
    .parameters = ldp_cut_parameters,
    .takes_start = TUNED | PAPER,
    .is_dense = true,
    .in_rounds = &ldp_cut_rounds,
    .fallback = &qlppf_method,
    .solve = ldp_cut_solve,
    .cone = {[VARIANT_TUNED] = &ldp_cut_cone, [VARIANT_PAPER] = &ldp_cut_cone},
};

const Method simplex_method = {
    .name = "simplex",
    .summary = "the dual and primal simplex methods, from nothing or from a start",
    .classes = CLASS(PROBLEM_LP),
    .parameters = (const Parameter[]){{NULL}},
    .takes_start = TUNED | PAPER,
    .wants_presolve = true,
    .ends_on_vertex = true,
    .is_simplex = true,
    .solve = simplex_method_solve,
};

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
    return method->takes_start & (options->variant == VARIANT_PAPER ? PAPER : TUNED);
}
