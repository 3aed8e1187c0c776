/* The Newton (KKT) system of qlppf and penalty,
 *
 *     [ H + D1   A' ] [u]   [f]
 *     [   A     -D2 ] [v] = [g],      D1 and D2 diagonal and not negative,
 *
 * analysed once and factored many times. Vectors hold the n columns first, then the m rows. */
#ifndef PERIGEE_LINALG_NEWTON_NEWTON_H
#define PERIGEE_LINALG_NEWTON_NEWTON_H

#include "linalg/newton/cholesky.h"
#include "linalg/newton/form.h"
#include "linalg/newton/ldl.h"

/* What factors a form that is definite. Only ldl.c can factor the others. */
typedef enum {
    FACTOR_LDL,
    FACTOR_CHOLMOD,
    FACTOR_BY_WORK, /* CHOLMOD where the counted work says that it is about as fast */
} Factoriser;

typedef struct Newton Newton;

typedef struct {
    Form form;
    Factoriser factoriser;
    Team *team;
    /* A cache between solves, or NULL. newton_free leaves the system there, and newton_analyse
     * takes it back. H, A and the other options must be the same each time. */
    Newton *home;
    double most_flops; /* a dearer factor is refused; 0 for no limit */
} NewtonOptions;

/* The factor is of a matrix whose D1 and D2 are raised to at least these, which bounds the growth
 * of its entries. Iterative refinement removes the difference. */
typedef struct {
    double columns, rows;
} Regularisation;

enum { NEWTON_MAX_REFINEMENTS = 10, NEWTON_TEXT_SIZE = 200 };

struct Newton {
    Pool pool;
    Newton *home;
    int n, m, threads;
    Team *team;
    Blocks blocks;
    Sparse a_rows;
    Schur schur;
    Elimination elimination; /* of S */
    Factoriser asked;
    Cholesky *cholesky; /* NULL where ldl has the factor */
    double raised;      /* the fraction by which the diagonal is raised for CHOLMOD */
    Ldl ldl;
    double sign;     /* of S, where it is definite; otherwise 0 */
    const double *d; /* D1 and D2 as last factored */
    double *h_diagonal, *diagonal, *reduced, *residual;
    double *direction[NEWTON_MAX_REFINEMENTS], *image[NEWTON_MAX_REFINEMENTS];
    double refused_flops; /* of a factor that was too dear; infinite if it did not fit; or 0 */
    bool has_old_values;  /* set on a cached system: H and A have new values, same pattern */
    bool failed;          /* a solve ran out of memory; the next factorisation says so */
};

/* H (both triangles) and A must outlive the system, which must not be moved. newton_analyse and
 * newton_factor also fail when the team must stop. */
bool newton_analyse(Newton *newton, const Sparse *h, const Sparse *a, NewtonOptions options,
                    Error *error);
/* d holds D1 then D2, and must stay unchanged while this factor is in use. */
bool newton_factor(Newton *newton, const double *d, Regularisation least, Error *error);
/* "ldl" or "cholmod", for the last factor. */
const char *newton_factoriser(const Newton *newton);
/* For the log: the form, the size and the cost of the factor, and what computes it. */
void newton_describe(const Newton *newton, char text[NEWTON_TEXT_SIZE]);
/* ax = Ax and aty = A'y */
void newton_multiply(const Newton *newton, const double *x, const double *y, double *ax,
                     double *aty);
/* Solves with the factor, without iterative refinement. */
void newton_solve(Newton *newton, const double *rhs, double *solution);

typedef struct {
    int steps;
    double error; /* the largest weighted residual that is left */
} Refinement;

/* The weights of the residuals: one for the column equations and one for the row equations, or if
 * `each` is set, one for each equation. */
typedef struct {
    double columns, rows;
    const double *each;
} Weights;

/* Iterative refinement, until each |residual| times its weight is at most 1, or progress ends. */
Refinement newton_refine(Newton *newton, const double *rhs, Weights weights, double *solution);

/* In nanoseconds, estimated from counted work. */
typedef struct {
    double factor, solve;
} NewtonCost;

/* Call only after a factorisation. */
NewtonCost newton_cost(Newton *newton);
void newton_free(Newton *newton);

#endif
