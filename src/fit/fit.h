/* From an nnls to a checked solution for each sample. A sample is a column of B, which the manual
 * also calls a right-hand side. */
#ifndef PERIGEE_FIT_FIT_H
#define PERIGEE_FIT_FIT_H

#include "fit/group.h"

/* min |Ax - b|, x >= 0, with the options' terms, for columns first to end - 1 of B, whose solutions
 * go to the receiver in order. Columns are x and the gradient; rows are Ax and b - Ax. An intercept
 * is a last column. A may be scaled in place. */
bool solve_nnls(Matrix a, const Matrix *b, int first, int end, const SolveOptions *options,
                FitReceiver receiver, Error *error);

#endif
