/* From a caller's arrays to a solver's result, for each class of problem. These run between
 * begin_call and end_call, on a solver whose result is clear. */
#ifndef PERIGEE_API_SOLVING_H
#define PERIGEE_API_SOLVING_H

#include "api/handle.h"

typedef struct {
    const perigee_matrix *a, *b;
    const perigee_matrix *weights, *start; /* either may be NULL */
} FitArrays;

typedef struct {
    ProblemClass problem; /* PROBLEM_LCP or PROBLEM_LDP */
    const perigee_matrix *matrix;
    const double *side;  /* an entry for each row of the matrix */
    const double *point; /* of an ldp, or NULL */
} NearestArrays;

/* Makes room for `count` solutions of this shape. */
bool begin_result(Result *result, int count, int rows, int cols, Error *error);

/* Of the solver's own model, from its start, which is then dropped. */
bool answer_model(perigee_solver *solver, SolveOptions options);
bool answer_nnls(perigee_solver *solver, SolveOptions options, FitArrays given);
bool answer_nearest(perigee_solver *solver, const SolveOptions *options, NearestArrays given);

#endif
