/* The state of tuned qlppf, and the Newton equations of its path.
 *
 * The variables v are the n columns x and then the m row activities w. Each finite bound of a
 * variable that is not fixed is a side k, with a slack s_k and a dual z_k; Tseng's x and t are
 * these s and z. With sign = 1 for a lower bound and -1 for an upper, the path is
 *
 *     w - Ax = 0                                     primal_residual
 *     A'y - c - Hx + sum of sign z = 0   (columns)   dual_residual
 *     -y + sum of sign z = 0             (rows)
 *     sign (v - bound) - s = 0                       side_residual
 *     s z = gamma.
 *
 * His quadratic penalty is centred on the current iterate, where it adds nothing to a residual and
 * only a small epsilon to the diagonal of the Newton system. The rows get the like term. */
#ifndef PERIGEE_METHODS_QLPPF_PATH_H
#define PERIGEE_METHODS_QLPPF_PATH_H

#include "linalg/newton.h"
#include "methods/method.h"

typedef struct {
    double *solution; /* of the Newton system: dx, then -dy */
    double *v, *s, *z;
    double *target;                  /* the change of each s z that it aims at */
    double primal_limit, dual_limit; /* the steps at which an s, or a z, reaches zero */
} Direction;

typedef struct {
    double objective;
    double primal, dual; /* largest residuals */
    double products;     /* s'z */
    double gap;          /* s'z and what the residuals add to it */
} Measures;

typedef struct {
    Pool pool;
    const Model *model;
    int n, m, sides;
    int *variable; /* of each side */
    double *sign, *bound;
    int *fixed, fixed_count;
    int *dependent, dependent_count; /* rows that are left out of the Newton system */

    double *v, *y, *s, *z;
    double *inverse_s, *inverse_z;
    double *primal_residual, *dual_residual, *side_residual;
    double *gradient;   /* c + Hx */
    double *theta;      /* each variable's sum of z / s; inverted for the rows */
    double *diagonal;   /* D1 and D2 */
    double *base, *rhs; /* the part of the right-hand side that all directions share; the whole */
    double *weight;     /* of each equation in refinement */
    Newton newton;
    double reach; /* a column's epsilon is as if it had a bound no farther off than this */
    double row_epsilon;
    Regularisation regularisation; /* of the factor alone */
    bool was_raised;               /* that of the rows, when it last changed */
    Direction direction, trial;
} Path;

bool path_create(Path *path, const Model *model, Run *run);
void path_free(Path *path);
/* Mehrotra's start: least-squares estimates, shifted into the interior. */
bool path_start(Path *path, bool cautious, Error *error);
/* Starts afresh from the current point, with much larger duals. */
void path_widen(Path *path, double primal_residual);

/* Computes the residuals at the current point. */
Measures path_measure(Path *path);
bool path_factor(Path *path, Error *error);
/* Makes the reach a tenth of the farthest in use. False if the proximal term is large already. */
bool path_shorten_reach(Path *path);
/* Solves for the direction that removes the residuals and changes s z by direction->target. */
void path_solve(Path *path, Direction *direction);
/* Refines it until it would add no more than these errors to the two residuals. */
Refinement path_refine(Path *path, Direction *direction, double primal_error, double dual_error);

#endif
