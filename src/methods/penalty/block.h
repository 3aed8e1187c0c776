/* The Newton system of the penalty function for nnls as mu tends to 0. The penalised columns are
 * then pinned at zero, and what is left is the block of A'A on the free ones, with the shift (14).
 */
#ifndef PERIGEE_METHODS_PENALTY_BLOCK_H
#define PERIGEE_METHODS_PENALTY_BLOCK_H

#include "linalg/matrix.h"
#include "methods/method.h"
#include "methods/penalty/products.h"

typedef struct {
    Pool pool;
    const Matrix *a;
    const double *gram; /* A'A, or NULL */
    bool *is_free;      /* as last factored */
    bool has_factor;
    /* For a dense A: */
    int *free_columns, size;
    double *factor, *packed;
    size_t factor_capacity;
    Products products; /* where there is no A'A */
    /* For a sparse one, the system [D, A'; A, -I]: */
    Newton newton;
    Sparse no_h;
    double *diagonal, *rhs, *solution;
} Block;

/* The block must not be moved. */
bool block_create(Block *block, const Matrix *a, const double *gram, Factoriser factoriser,
                  Error *error);
/* Factors the block of the free columns, unless the last factor has the same ones. *fresh says
 * whether it did. */
bool block_factor(Block *block, const bool *is_free, bool *fresh, Error *error);
/* d = (A'A + tau I)^-1 g on the free columns, and 0 on the others. */
void block_solve(Block *block, const double *g, double *d);
void block_free(Block *block);

/* min x'A'Ax / 2 - c'x over x >= 0. */
typedef struct {
    const double *b; /* with c = A'b; NULL for an lcp, whose M stands for A'A */
    const double *c;
    double *x, *gain; /* the gain is c - A'Ax */
    double *residual; /* room for b - Ax, if the block has no A'A */
    bool *is_free;
    int most_setbacks; /* steps that may fail to cut the number of exchanges by a tenth */
} UnitSteps;

/* The paper's Version 1 in the limit: solves the block, then penalises each negative column and
 * frees each that has a gain. It goes on while fewer and fewer columns are exchanged, and never
 * ends as OUTCOME_ACCEPTED, since the caller must judge x. */
Outcome block_take_unit_steps(Block *block, UnitSteps steps, Run *run);

#endif
