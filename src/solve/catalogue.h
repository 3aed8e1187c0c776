/* The table of methods: what each can do, and what follows it if it fails. */
#ifndef PERIGEE_SOLVE_CATALOGUE_H
#define PERIGEE_SOLVE_CATALOGUE_H

#include "solve/options.h"

extern const Method qlppf_method, penalty_method, critical_index_method, gravity_method,
    ldp_cut_method, simplex_method;
/* Two other ways in which tuned penalty runs. */
extern const Method gradient_steps, block_steps;
/* Those that users can name. It ends with NULL. */
extern const Method *const all_methods[];

/* A usage error, which names the methods that do apply, unless this one solves the class. */
bool method_applies(const Method *method, ProblemClass problem, Error *error);
/* Comes first in a solve of any class. It tests that, readies BLAS, and warns of each setting that
 * the method will not heed. */
bool solve_prepare(const SolveOptions *options, ProblemClass problem, Warnings *warnings,
                   Error *error);
/* What every run of a method takes from the options. */
Run run_with_options(const SolveOptions *options, Error *error);
/* Adds to the text of an error the methods that take any problem of this class. */
void suggest_general_methods(ProblemClass problem, Error *error);

/* Such as "the paper variant of nnls", or NULL if the parameter is heeded everywhere. */
const char *parameter_scope(const Parameter *parameter);

/* Whether the method takes a start in the options' variant. */
bool method_uses_start(const Method *method, const SolveOptions *options);

#endif
