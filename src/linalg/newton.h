/* The Newton system of qlppf and penalty,
 *
 *     [ H + D1   A' ] [u]   [f]
 *     [   A     -D2 ] [v] = [g],      D1 and D2 diagonal and not negative,
 *
 * analysed once and factored many times. Vectors hold the n columns first, then the m rows. */
#ifndef PERIGEE_LINALG_NEWTON_H
#define PERIGEE_LINALG_NEWTON_H

#include "linalg/cholesky.h"
#include "linalg/form.h"
#include "linalg/ldl.h"

typedef struct {
    Form form;
    bool cholmod; /* CHOLMOD, not ldl.c, factors a form that is definite */
} NewtonOptions;

/* The factor is of a matrix whose D1 and D2 are raised to at least these, which bounds the growth
 * of its entries. Refinement removes the difference. */
typedef struct {
    double columns, rows;
} Regularisation;

enum { NEWTON_MAX_REFINEMENTS = 10 };

typedef struct {
    Pool pool;
    int n, m;
    Blocks blocks;
    Sparse a_rows;
    Schur schur;
    Ldl ldl;
    Cholesky *cholesky; /* or NULL */
    bool in_cholesky;   /* which of the two holds the last factor */
    double sign;        /* of S, where it is definite; otherwise 0 */
    const double *d;    /* D1 and D2 as last factored */
    double *h_diagonal, *diagonal, *reduced, *residual;
    double *direction[NEWTON_MAX_REFINEMENTS], *image[NEWTON_MAX_REFINEMENTS];
    bool failed; /* a solve ran out of memory; the next factorisation says so */
} Newton;

/* H (both triangles) and A must outlive the system, which must not be moved. */
bool newton_analyse(Newton *newton, const Sparse *h, const Sparse *a, NewtonOptions options,
                    Error *error);
/* d holds D1 then D2, and must stay unchanged while this factor is in use. */
bool newton_factor(Newton *newton, const double *d, Regularisation least, Error *error);
/* Solves with the factor alone. */
void newton_solve(Newton *newton, const double *rhs, double *solution);

typedef struct {
    int steps;
    double error; /* the largest weighted residual that is left */
} Refinement;

/* Improves a solution until each |residual| times its weight is at most 1, or progress ends. */
Refinement newton_refine(Newton *newton, const double *rhs, const double *weight, double *solution);
/* Lists the rows, as nodes, that the last factor of A Q A' shows to depend on the others, and
 * returns their count. Another form shows none. */
int newton_dependent_rows(const Newton *newton, int *nodes);
/* The counted time of a factorisation over that of a solve. */
double newton_cost_ratio(const Newton *newton);
void newton_free(Newton *newton);

#endif
