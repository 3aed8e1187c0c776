/* Which method a solve begins with, from the options and the shape of the problem. */
#ifndef PERIGEE_SOLVE_CHOICE_H
#define PERIGEE_SOLVE_CHOICE_H

#include "solve/catalogue.h"

/* The named method, in the way that its settings and the problem call for; or the choice of `auto`.
 */
const Method *choose_for_problem(Problem problem, const SolveOptions *options);
const Method *choose_for_cone(const Cone *cone, int samples);
/* The method to try on a sample that `first` did not finish. */
const Method *second_choice_for_cone(const Cone *cone, const Method *first);

/* Strategy.most_work for the method that a solve begins with. */
double affordable_work(Problem problem, const Method *method);
/* The most operations of a factor that may go with gradient steps, for a polish or a ray. */
double cheap_flops(const Model *model);
/* The operations of a factor above which `auto` tries gradient steps before qlppf. */
double affordable_flops(const Model *model);

#endif
