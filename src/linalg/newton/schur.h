/* The matrix K = [H + D1, A'; A, -D2] with some of its nodes eliminated by formula. Node j < n is
 * column j of A and node n + i is row i. The eliminated nodes E share no entry off the diagonal, so
 *
 *     S = K(kept, kept) - B diag(K(E, E))^-1 B',   where B = K(kept, E).
 *
 * Eliminating all columns gives -(D2 + A Q A'), all rows H + D1 + A' D2^-1 A, and none K itself.
 *
 * Where columns are eliminated, so may be their variable bounds; see variable_bounds.h. schur.c
 * finds the pattern of S, and schur_values.c does the arithmetic. */
#ifndef PERIGEE_LINALG_NEWTON_SCHUR_H
#define PERIGEE_LINALG_NEWTON_SCHUR_H

#include "base/error.h"
#include "base/team.h"
#include "linalg/sparse.h"

/* The fixed parts of K. H has both triangles. */
typedef struct {
    const Sparse *h, *a, *a_rows; /* a_rows is A' */
} Blocks;

/* One term of S: s.value[place] -= value * inverse[eliminated]. */
typedef struct {
    int place, eliminated;
    double value;
} Product;

/* A row with two entries, entry * (x + ratio * c), where column x is eliminated and c is kept. */
typedef struct {
    int node, kept; /* the row's node, and the number of c among the kept */
    Offset place;   /* in B', of the entry that joins x and c */
    double entry, ratio;
} VariableBound;

typedef struct {
    int count, *start; /* those of eliminated node e are from start[e] up to start[e + 1] */
    VariableBound *bound;
    Sparse of_kept;         /* column k has kept node k's entry in each bound */
    double *inverse, *work; /* 1 / the diagonal of K at each; scratch */
} VariableBounds;

typedef struct {
    Pool pool;
    Team *team;
    int kept_count, eliminated_count;
    int *kept, *eliminated; /* node numbers; S follows the order of `kept` */
    Sparse s;               /* the lower triangle of S, each column's diagonal entry first */
    Sparse direct;          /* K(kept, kept) below its diagonal */
    Sparse b, b_rows;       /* B, its rows in order, and B' */
    double *inverse;        /* 1 / diag(K(E, E)), and then -1 for the terms from `direct` */
    double *sum, *work;     /* scratch: for the kept nodes on each thread; for the eliminated */
    int *rank;              /* of each entry of B': its place in its column of B */
    Product *product;       /* all the terms, or NULL where they are not listed, as with threads */
    int products;
    double *square;                /* scratch in which a dense S is summed, or NULL */
    int *b_column, *b_rows_column; /* the column of each entry, or NULL likewise */
    VariableBounds bounds;         /* these are neither kept nor counted as eliminated */
} Schur;

/* Finds the pattern of S for these kept nodes; all others are eliminated. If those
 * include both rows and columns, each of the rows must be a variable bound. */
bool schur_create(Schur *schur, Blocks blocks, const int *kept, int kept_count, Team *team,
                  Error *error);
/* Renumbers S so that its k-th node is the former order[k], and readies it for values. The team
 * must not grow after this. */
bool schur_reorder(Schur *schur, Blocks blocks, const int *order, Error *error);
/* Computes S, given the whole diagonal of K. */
void schur_assemble(Schur *schur, const double *diagonal);
/* The right-hand side for S, from one for K. */
void schur_reduce(Schur *schur, const double *rhs, double *reduced);
/* The solution for K, from that for S, after schur_reduce with the same `rhs`. */
void schur_expand(Schur *schur, const double *rhs, const double *reduced, double *solution);
void schur_free(Schur *schur);

#endif
