/* The table of methods, and the choice that `auto` makes from it. */
#ifndef PERIGEE_SOLVE_CATALOGUE_H
#define PERIGEE_SOLVE_CATALOGUE_H

#include "solve/options.h"

/* Ends with NULL. */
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

bool is_dense_lcp(const Model *model, ProblemClass problem);
const Method *choose_for_model(const Model *model, ProblemClass problem, bool is_definite);
/* Whether a definite QP that has been solved so often, with other costs or bounds, should now go to
 * ldp-cut.
 */
bool dense_repays_series(const Model *model, long solved);
/* The operations of a factor that may go with gradient steps, for a refinement or a ray. */
double cheap_flops(const Model *model);
/* Those above which gradient steps are tried before qlppf. */
double affordable_flops(const Model *model);

const Method *choose_for_cone(const Cone *cone, int sides);
/* The method to try on a right-hand side that `first` did not finish, or NULL. */
const Method *second_choice_for_cone(const Cone *cone, const Method *first);

#endif
