/* The dispatcher: from a problem to a checked solution. Each function returns false for an error,
 * not for an answer such as `infeasible`. Free the solution in either case. */
#ifndef PERIGEE_SOLVE_SOLVE_H
#define PERIGEE_SOLVE_SOLVE_H

#include "methods/method.h"
#include "model/fit_terms.h"
#include "model/likeness.h"

typedef struct {
    const char *method;
    int problem; /* which right-hand side, from 0 */
    long iteration;
    double seconds;
    Iterate iterate; /* in the user's units; x is set only for two columns */
} LogEntry;

/* Where a solve stands. */
typedef struct {
    const char *phase;
    long iteration;
    double gap; /* NaN before the first iteration, or if the method has none */
} SolveProgress;

typedef enum { CROSSOVER_AUTO, CROSSOVER_ON, CROSSOVER_OFF } Crossover;

typedef struct Series Series;

typedef enum { CONFLICT_NONE, CONFLICT_IF_CHEAP, CONFLICT_REQUESTED } ConflictSearch;

typedef struct {
    const Method *method; /* NULL for auto */
    Variant variant;
    Settings settings;
    Tolerance tolerance;
    double time_limit;    /* seconds, or infinity */
    long iteration_limit; /* or LONG_MAX */
    int threads;          /* the most; 0 for all the cores */
    int rivals;           /* other processes, with which those cores are shared */
    bool (*is_interrupted)(void *interrupter); /* or NULL; any thread of the solve may call it */
    void *interrupter;
    Series *series; /* of solves that this is one of, or NULL */
    bool relax;     /* integer columns are taken for continuous ones, rather than refused */
    const double *start_x, *start_y;  /* in the model's own sense; either may be NULL */
    const unsigned char *start_basis; /* the BasisStatus of each variable, or NULL */
    FitTerms fit;
    Crossover crossover;
    bool sensitivity;        /* an optimal basis comes with its ranges */
    ConflictSearch conflict; /* an infeasible model comes with an irreducible one */
    bool repair;             /* and with the least change that makes it feasible */

    void (*observe)(void *observer, const LogEntry *entry); /* or NULL */
    void (*show_progress)(void *observer,
                          const SolveProgress *now); /* or NULL; it is called often */
    void *observer;
    int problem; /* the number of an lcp or an ldp in a series, for the log */
} SolveOptions;

SolveOptions solve_defaults(void);
/* A usage error if they contradict each other. */
bool solve_options_agree(const SolveOptions *options, Error *error);

/* An LP or a QP. A nonconvex H is an error. */
bool solve_model(const Model *model, const SolveOptions *options, Solution *solution,
                 Warnings *warnings, Error *error);
/* w = Mz + q >= 0, z >= 0, w'z = 0. Columns are z, rows are w, and each is the other's dual. */
bool solve_lcp(const Sparse *m, const double *q, const SolveOptions *options, Solution *solution,
               Warnings *warnings, Error *error);
/* The y with By <= c that is nearest to `point`, or to 0 if that is NULL. */
bool solve_ldp(const Sparse *b, const double *c, const double *point, const SolveOptions *options,
               Solution *solution, Warnings *warnings, Error *error);

typedef struct {
    /* Takes the solution for right-hand side `side`, which lasts only for the call. False ends the
     * run. */
    bool (*receive)(void *owner, int side, const Solution *solution);
    void *owner;
    void (*hear_of_likeness)(void *owner, Likeness likeness); /* before any solution; or NULL */
    Warnings *warnings;                                       /* or NULL */
} FitReceiver;

/* min |Ax - b|, x >= 0, with the options' terms, for columns first to end - 1 of B, whose solutions
 * go to the receiver in order. Columns are x and the gradient; rows are Ax and b - Ax. A may be
 * scaled in place. */
bool solve_nnls(Matrix a, const Matrix *b, int first, int end, const SolveOptions *options,
                FitReceiver receiver, Error *error);

#endif
