/* The table of methods: what each can do, and what follows it if it fails. */
#ifndef PERIGEE_SOLVE_CATALOGUE_H
#define PERIGEE_SOLVE_CATALOGUE_H

#include "solve/options.h"

extern const Method qlppf_method, penalty_method, critical_index_method, gravity_method,
    ldp_cut_method, simplex_method;
/* Two other ways in which tuned penalty runs. */
extern const Method gradient_steps, block_steps;
/* Tuned critical-index on a QP with few rows. */
extern const Method free_columns_steps, qlppf_rounds;
/* The methods that users can name, ending with NULL. */
extern const Method *const all_methods[];

/* False if the method does not solve this class, with a usage error that names those that do. */
bool method_applies(const Method *method, ProblemClass problem, Error *error);
/* Comes first in a solve of any class. Tests method_applies, starts BLAS, and warns of each setting
 * that the method will ignore. */
bool solve_prepare(const SolveOptions *options, ProblemClass problem, Warnings *warnings,
                   Error *error);
/* What every run of a method takes from the options. */
Run run_with_options(const SolveOptions *options, Error *error);
/* Adds to the text of an error the methods that take any problem of this class. */
void suggest_general_methods(ProblemClass problem, Error *error);

/* Where the parameter has an effect, such as "the paper variant of nnls"; NULL for everywhere. */
const char *parameter_scope(const Parameter *parameter);

/* Whether the method takes a start in the options' variant. */
bool method_uses_start(const Method *method, const SolveOptions *options);

#endif
