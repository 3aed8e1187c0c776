/* What a solve ends with. */
#ifndef PERIGEE_MODEL_SOLUTION_H
#define PERIGEE_MODEL_SOLUTION_H

#include "model/model.h"

typedef enum {
    STATUS_INACCURATE, /* first, so that a zeroed solution claims nothing */
    STATUS_OPTIMAL,
    STATUS_INFEASIBLE,
    STATUS_UNBOUNDED,
    STATUS_TIME_LIMIT,
    STATUS_ITERATION_LIMIT,
    STATUS_INTERRUPTED,
    STATUS_ERROR,
    STATUS_FEASIBLE, /* only from `check`, for a solution without duals */
    STATUS_CUTOFF,   /* the objective cannot reach the value that was asked for */
} Status;

/* What stopped a solve before it had a verdict. */
typedef enum { LIMIT_NONE, LIMIT_TIME, LIMIT_ITERATIONS, LIMIT_INTERRUPT, LIMIT_CUTOFF } Limit;

typedef enum {
    PROBLEM_LP,
    PROBLEM_QP,
    PROBLEM_NNLS,
    PROBLEM_LCP,
    PROBLEM_LDP,
    PROBLEM_CLASSES
} ProblemClass;

typedef enum { VARIANT_TUNED, VARIANT_PAPER } Variant;

typedef struct {
    double primal, dual, gap;
} Residuals;

#define DEFAULT_TOLERANCE 1e-8

typedef struct {
    double relative;
    double absolute; /* 0 for none */
} Tolerance;

/* The part of a column, or of a row's activity, in a basis. BASIS_ZERO is nonbasic and free. */
typedef enum { BASIS_LOWER, BASIS_BASIC, BASIS_UPPER, BASIS_ZERO, BASIS_STATUSES } BasisStatus;

typedef enum { OPTIMUM_MAYBE_UNIQUE, OPTIMUM_UNIQUE, OPTIMUM_NOT_UNIQUE } Uniqueness;

/* For each variable, the ends between which a number can move while the basis stays optimal. */
typedef struct {
    double *low, *high;
} Ranges;

/* A bound of a column, or a side of a row. */
typedef struct {
    int variable;
    bool is_upper;
    double amount; /* in a repair, how far it moves outwards */
} BoundSide;

typedef struct {
    int count;
    BoundSide *side; /* in the order of the variables; NULL if there is no such list */
} BoundSides;

/* The slopes of the objective as the side of a row falls and as it rises; NaN if it cannot. */
typedef struct {
    int row;
    double below, above;
} Price;

typedef struct {
    int count;
    Price *of; /* in the order of the rows; NULL if there is no such list */
} Prices;

/* Where a result of a sweep lies, and the slope of the objective from there on, or NaN. */
typedef struct {
    bool is_given;
    double parameter, slope;
} SweepPlace;

/* Of an nnls, with its weights if it has any. What is not defined is NaN. */
typedef struct {
    double rmse, r_squared, cosine;
    double rows; /* that have a weight */
} FitQuality;

/* Where a checked solution is farthest from a condition. */
typedef struct {
    const char *kind; /* "primal" or "dual" */
    int variable;     /* a column, or the number of columns plus a row */
    double amount;
} Violation;

enum { VIOLATIONS_SHOWN = 10 };

/* What the check of a given solution says, beside its status. */
typedef struct {
    char message[256];
    Violation violation[VIOLATIONS_SHOWN + 1]; /* the worst first; the last is scratch */
    int violations;
} Findings;

/* A proof in rational numbers. Each is a text, p or p/q. What there is none of is NULL. */
typedef struct {
    bool is_given;
    const char *objective;
    const char *leading_digits; /* of the objective, as a decimal */
    const char **x, **y, **col_ray, **row_ray;
} ExactAnswer;

/* This many steps are stored without allocation; an nnls fit has no more. */
enum { FIRST_STEPS = 4 };

typedef struct {
    Pool pool;
    Status status;
    double objective; /* NaN without a point */
    double bound;     /* at a limit, a verified bound on the optimal objective; or NaN */
    Residuals residuals;
    /* Each vector is NULL where there is none. */
    double *x, *z;        /* columns: values and duals */
    double *activity, *y; /* rows: values and duals */
    double *row_ray;      /* a Farkas vector */
    double *col_ray;      /* an unbounded direction */
    /* A variable is a column, or the number of columns plus a row. */
    unsigned char *basis;      /* the BasisStatus of each variable */
    unsigned char *active_set; /* the same for a QP, in which any number may be basic */
    Uniqueness uniqueness, dual_uniqueness;
    Prices prices;
    SweepPlace sweep;
    Ranges cost_range, bound_range;
    BoundSides conflict, repair;
    ExactAnswer exact;

    bool is_relaxed, is_integral; /* the model has integer columns; x is whole in them */

    bool is_fit;
    FitQuality quality;
    const double *weight; /* of each row, or NULL; it is not the solution's own */

    bool is_presolved;
    ModelSize presolved; /* what presolve left */

    const char *method;
    Variant variant;
    const char *first_steps[FIRST_STEPS], **later_steps; /* see solution_step */
    int step_count;
    long iterations;        /* of `method` */
    long factorisations;    /* by all the steps */
    long pivots;            /* of crossover and the simplex method */
    const char *factoriser; /* of the last sparse one, or NULL */
    double seconds, cpu_seconds;
} Solution;

const char *status_name(Status status);
const char *problem_name(ProblemClass problem);
const char *variant_name(Variant variant);
const char *basis_status_name(BasisStatus status);
static inline const char *side_name(BoundSide side) {
    return side.is_upper ? "upper" : "lower";
}

/* The largest of the three, or infinity if one is not a number. */
double residuals_worst(Residuals residuals);

/* A solution with no point and no claim. */
Solution solution_empty(void);
static inline const char *solution_step(const Solution *solution, int k) {
    return k < FIRST_STEPS ? solution->first_steps[k] : solution->later_steps[k - FIRST_STEPS];
}
/* Notes a step, unless it is the same as the last. When memory runs out it marks the pool. */
void solution_add_step(Solution *solution, const char *step);
/* Takes the objective, the vectors, the basis and the proof of `answer`, whose arrays must already
 * be in the pool of `solution`. */
void solution_take_answer(Solution *solution, const Solution *answer);
/* Drops the rays, the basis and the exact proof, when the status that they supported does not
 * stand. */
void solution_drop_certificates(Solution *solution);
void solution_free(Solution *solution);

#endif
