/* A basis of an LP, with its factors and a point. Crossover, the simplex method and ranging are all
 * made of the steps declared here.
 *
 * The variables are the n columns and then the m row activities, scaled, and the LP is
 *
 *     minimise cost'x   subject to   [A, -I] x = 0,   lower <= x <= upper.
 *
 * An activity has a cost only in a correction (correction.h); otherwise a row's dual is the z of
 * its activity. A nonbasic variable may lie between its bounds. Steps may put a value back on its
 * bound, or a dual back to 0, and so solve a slightly different LP; the functions of accurate.h
 * return to the true one. */
#ifndef PERIGEE_SIMPLEX_SIMPLEX_H
#define PERIGEE_SIMPLEX_SIMPLEX_H

#include "base/error.h"
#include "base/random.h"
#include "linalg/lu/lu.h"
#include "linalg/sum.h"
#include "model/model.h"
#include "model/solution.h"

/* An entry of the tableau below this may be noise. It blocks a step only if no other does, and
 * accurate.h has confirmed it. */
#define NEGLIGIBLE_ENTRY 1e-9

/* The ways in which a nonbasic variable has room. A basic one has none. */
enum { CAN_RISE = 1, CAN_FALL = 2, CAN_DO_BOTH = CAN_RISE | CAN_FALL };

/* The variables, or positions, that may be infeasible; so that pricing need not look at all. */
typedef struct {
    int count;
    int *item;
    bool *is_listed;
    double cutoff; /* see dual_pricing.h */
} Shortlist;

typedef enum {
    STEP_TAKEN,
    STEP_REFUSED, /* its pivot was in doubt; there are new factors, so choose again */
    STEP_STOPPED, /* by `go_on` */
    STEP_FAILED,  /* for want of memory or of work, or because the team must stop */
} Step;

typedef struct Simplex Simplex;
struct Simplex {
    Pool pool;
    const Model *model;
    Team *team;
    int n, m, size;
    Sparse columns; /* [A, -I] */
    Sparse rows;    /* the transpose, without fixed variables; made when first needed */
    bool *is_in_rows;
    double *cost, *lower, *upper;
    double *unit;     /* a variable of the model is this times ours */
    double cost_unit; /* the same for the objective, sign included */
    double tolerance; /* for bounds, and for the signs of duals */
    bool is_rounded;  /* the LP is infeasible by little, and a violation that no step mends may stay
                       */

    double *x, *z;
    double *y;     /* the rows' duals, as simplex_compute_duals left them */
    int *basic;    /* the variable in each position */
    int *position; /* of each variable, or -1 */
    unsigned char *moves;
    Lu lu;
    double threshold;    /* of the LU's pivoting; it rises with each sign of trouble */
    long factorisations; /* each may have replaced dependent columns by activities */
    long repairs;        /* how many columns were so replaced */

    Packed column;      /* of the tableau, by position */
    Packed inverse_row; /* the pivot's row of the basis inverse */
    Packed row;         /* of the tableau, for the variables that can move */
    double *dense;      /* scratch for each variable; all 0 between uses */
    Packed change;      /* with `noise` and `sum`, scratch by row or by position */
    double *noise;
    Sum *sum;
    Packed whole_row, flips; /* scratch for the dual ratio test */
    int *candidate;          /* scratch for either ratio test */
    /* For pricing. They last from one run of steps to the next. */
    double *edge_weight;  /* by position, in the dual method */
    double *devex_weight; /* by variable, in the primal method */
    double *weight;       /* scratch for the crash */
    Shortlist shortlist;
    Random random;

    int next_edge, next_dual_edge; /* where the searches for other optima last ended */

    long steps, pivots;
    double work;      /* entries visited, apart from those that `lu` counts */
    double most_work; /* after which a factorisation fails; 0 for no limit */
    /* Asked after each step, if it is set. */
    bool (*go_on)(const Simplex *simplex, void *owner);
    void *owner;
};

/* Without a basis yet. The model's objective must be linear. False when memory runs out; free the
 * simplex in either case. */
bool simplex_create(Simplex *simplex, const Model *model, const Scaling *scaling, Team *team);
void simplex_free(Simplex *simplex);

/* Takes the costs and bounds of a model with the same A, and counts work anew. The basis stays, and
 * its values and duals are yet to be computed. */
void simplex_renew(Simplex *simplex, const Model *model, double objective_factor);

/* For a new simplex whose model has gained rows or columns at its end, and is scaled as before:
 * takes the basis and the weights, and if the rows are the same, the factors. False as STEP_FAILED.
 */
bool simplex_take_over(Simplex *simplex, Simplex *old);

/* In our units. The variable stays where it is. */
void simplex_set_bounds(Simplex *simplex, int v, double lower, double upper);

static inline double simplex_work(const Simplex *simplex) {
    return simplex->work + simplex->lu.work;
}

/* As PivotRules.most_work. */
static inline double simplex_work_left(const Simplex *simplex) {
    return simplex->most_work > 0 ? larger(1, simplex->most_work - simplex_work(simplex)) : 0;
}

/* Puts a nonbasic variable at this value. The basic ones do not follow. */
static inline void simplex_set_nonbasic(Simplex *simplex, int v, double value) {
    simplex->x[v] = value;
    simplex->position[v] = -1;
    simplex->moves[v] = (unsigned char)((value < simplex->upper[v] ? CAN_RISE : 0) |
                                        (value > simplex->lower[v] ? CAN_FALL : 0));
}

static inline void simplex_seat(Simplex *simplex, int v, int position) {
    simplex->basic[position] = v;
    simplex->position[v] = position;
    simplex->moves[v] = 0;
}

/* How far a variable is below its bounds (negative) or above them (positive). */
static inline double simplex_excess(const Simplex *simplex, int v) {
    return simplex->x[v] - clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
}

static inline double simplex_nearest_bound(const Simplex *simplex, int v) {
    double x = simplex->x[v];
    return x - simplex->lower[v] <= simplex->upper[v] - x ? simplex->lower[v] : simplex->upper[v];
}

/* Signs in a tableau are as good as random, so this and its callers do without a branch. */
static inline bool simplex_can_move(const Simplex *simplex, int v, bool rises) {
    return (simplex->moves[v] >> !rises) & 1; /* CAN_RISE is the lower bit */
}

/* The rate at which the objective falls as a nonbasic variable moves in a way that it can. */
static inline double simplex_gain(const Simplex *simplex, int v) {
    double z = simplex->z[v];
    return fabs(z) * simplex_can_move(simplex, v, z < 0);
}

/* Whether a bound is so far out that it is likely to stand for infinity. */
static inline bool simplex_is_far(const Simplex *simplex, int v, double value) {
    return fabs(value) * simplex->unit[v] >= FAR_BOUND;
}

static inline void shortlist_add(Shortlist *list, int item) {
    if (!list->is_listed[item])
        list->item[list->count++] = item;
    list->is_listed[item] = true;
}

static inline void shortlist_remove(Shortlist *list, int k) {
    list->is_listed[list->item[k]] = false;
    list->item[k] = list->item[--list->count];
}

static inline void shortlist_clear(Shortlist *list) {
    while (list->count > 0)
        shortlist_remove(list, list->count - 1);
}

/* Functions that return false do so as STEP_FAILED. */

/* Factors the basis. A column that depends on the others leaves it, and keeps its value. */
bool simplex_factor(Simplex *simplex);

/* FTRAN fills in `column` for a nonbasic variable. BTRAN fills in `inverse_row` for a position, and
 * its product with [A, -I] gives `row`. */
void simplex_find_column(Simplex *simplex, int v);
bool simplex_find_row(Simplex *simplex, int position);

/* [A, -I] times a vector by variable. */
void simplex_combine_columns(Simplex *simplex, Packed weights, Packed *sum);
/* The change of [A, -I] x if each variable in `flips` went to its value there. */
void simplex_sum_flips(Simplex *simplex, Packed *sum);

/* With `column` found: raises that variable by `step`, and the basic ones follow. */
void simplex_move_values(Simplex *simplex, int v, double step);
/* With `row` found: lowers the dual of that position's variable by `step`, and the rest follow. */
void simplex_move_duals(Simplex *simplex, int position, double step);

/* Compares the pivot from FTRAN or BTRAN with the one that the LU update would use. Call it once
 * lu_enter and lu_leave have named the exchange. */
Step simplex_check_pivot(Simplex *simplex, double pivot);
/* Makes that exchange. The variable that leaves rests at this value. */
Step simplex_exchange(Simplex *simplex, int entering, int position, double value);
/* Ends a step that made no exchange. */
Step simplex_end_step(Simplex *simplex);

#endif
