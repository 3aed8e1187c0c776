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
 * only a small epsilon to the diagonal of the Newton system. The rows get the like term; see
 * proximal.h. */
#ifndef PERIGEE_METHODS_QLPPF_PATH_H
#define PERIGEE_METHODS_QLPPF_PATH_H

#include "base/compiler.h"
#include "methods/method.h"

typedef struct {
    double objective;
    double primal, dual; /* largest residuals */
    double products;     /* s'z */
    double gap;          /* s'z and what the residuals add to it */
    double largest_x, largest_y;
    /* For y and z as a Farkas vector: `support` is their dual objective without the costs, and
     * `excuse` is how much of it their residual could explain at a point of this size. */
    double support, excuse;
} Measures;

/* How far a direction can go, and what it does to s'z on the way. */
typedef struct {
    double primal_limit, dual_limit; /* the steps at which an s, or a z, reaches zero */
    int primal_strip, dual_strip;    /* where that happens */
    double ds_z, s_dz, ds_dz;
} Reach;

typedef struct {
    double *rhs, *solution; /* of the Newton system; the solution is dx, then -dy */
    double *s, *z;
    double *target; /* the change of each s z that it aims at */
    Reach reach;
} Direction;

typedef struct {
    double primal, dual;
} Pair;

/* The full steps along a direction, which are at most 1. */
static inline Pair full_steps(const Direction *direction) {
    return (Pair){smaller(1, direction->reach.primal_limit),
                  smaller(1, direction->reach.dual_limit)};
}

enum { BLENDS = 3 };           /* see centring.c */
enum { OVERSTEP_TRIALS = 24 }; /* see overstep.c */

/* Some neighbouring columns, or rows, and their sides. All work on vectors goes strip by strip, so
 * that it stays in cache and can be shared between threads. Each leaves its part of any sum here.
 */
typedef struct {
    int first, end;
    int first_side, end_side;
    Measures measures;
    double primal_in_gap, dual_in_gap;
    Reach reach;
    double epsilon, epsilon_in_gap;
    Pair blend_steps[BLENDS];
    double primal_harm[OVERSTEP_TRIALS], dual_harm[OVERSTEP_TRIALS];
} Strip;

enum { STRIP_LENGTH = 512 };

typedef struct {
    Pool pool;
    const Model *model;
    Team *team;
    int n, m, sides;
    int *variable; /* of each side */
    double *sign, *bound;
    bool *is_fixed;
    Strip *strip;
    int strips;

    double *v, *y, *s, *z;
    double *inverse_s;
    double *primal_residual, *dual_residual, *side_residual;
    double *theta;    /* each row's sum of z / s, inverted */
    double *diagonal; /* D1 and D2 */
    double *base;     /* the part of the right-hand side that all directions share */
    Newton newton;
    Direction direction, trial;
} Path;

bool path_create(Path *path, const Model *model, Run *run);
void path_free(Path *path);
/* Mehrotra's start: least-squares estimates, shifted into the interior. */
bool path_start(Path *path, Error *error);
/* The start for the next model of a series: the optimum that was kept, moved into the interior; or,
 * if the costs and bounds are the same, the point at which a limit stopped the last solve. False if
 * there is neither. The cache may be NULL. */
bool path_resume(Path *path, const MethodCache *cache);
/* A point of the caller's, moved into the interior in the same way. Its row duals may be NULL. */
bool path_take_start(Path *path, const double *x, const double *y, Error *error);
void path_keep(const Path *path, bool is_midway, MethodCache *cache);

typedef void StripWork(Path *path, Strip *strip, const void *context);
void path_sweep(Path *path, StripWork *work, const void *context);

/* Computes the residuals at the current point. */
Measures path_measure(Path *path);
/* Sets up the Newton system at the current point, without the quadratic penalty. The primal
 * residuals are multiplied by `removed`, so that a direction removes only that part of them. */
void path_linearise(Path *path, double removed);
/* Solves for the direction that removes the residuals and changes s z by direction->target, which
 * `aim` fills in. */
void path_solve(Path *path, Direction *direction, StripWork *aim, const void *context);
/* Lets `change` turn the direction into another solution of the Newton equations, for another
 * target, and updates its right-hand side and reach. */
void path_revise(Path *path, Direction *direction, StripWork *change, const void *context);
/* Iterative refinement, until the direction would add no more than `errors` to the two
 * residuals. */
Refinement path_refine(Path *path, Direction *direction, Pair errors);

/* A move along path->direction, after which each s and each z has at least a part of its value. */
typedef struct {
    Pair steps, kept;
} Move;

void path_advance(Path *path, Move move);

#endif
