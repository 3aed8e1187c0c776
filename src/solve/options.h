/* What a caller may ask of a solve, and what it hears while that runs. */
#ifndef PERIGEE_SOLVE_OPTIONS_H
#define PERIGEE_SOLVE_OPTIONS_H

#include "methods/method.h"
#include "model/fit_terms.h"

typedef struct {
    const char *method;
    int problem; /* which sample, from 0 */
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

/* A convex model, and what is known of it. */
typedef struct {
    const Model *model;
    ProblemClass problem;
    bool is_definite; /* H is definite */
} Problem;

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
    double cutoff;        /* stop once the objective cannot reach this; or NaN */
    int threads;          /* the most; 0 for all the cores */
    int rivals;           /* other processes, with which those cores are shared */
    bool (*is_interrupted)(void *interrupter); /* or NULL; any thread of the solve may call it */
    void *interrupter;
    Series *series; /* of solves that this is one of, or NULL */
    bool relax;     /* integer columns are taken for continuous ones, rather than refused */
    const double *start_x, *start_y;  /* in the model's own sense; either may be NULL */
    const unsigned char *start_basis; /* the BasisStatus of each variable, or NULL */
    FitTerms fit;
    bool presolve;
    Crossover crossover;
    bool sensitivity;        /* an optimal basis comes with its ranges */
    Span prices;             /* names of rows, whose slopes an optimum comes with */
    ConflictSearch conflict; /* an infeasible model comes with an irreducible one */
    bool repair;             /* and with the least change that makes it feasible */
    bool exact;              /* an LP's status is proved in rational arithmetic */
    bool exact_vectors;      /* and the proof is written out, which may cost more than finding it */

    bool is_inner;        /* the solve serves another; see inner_solve */
    bool skips_cpu_clock; /* it is one of many solves so small that a system call would matter */

    void (*observe)(void *observer, const LogEntry *entry); /* or NULL */
    void (*show_progress)(void *observer,
                          const SolveProgress *now); /* or NULL; it is called often */
    void (*note)(void *observer, const char *topic, const char *text); /* or NULL; see log.h */
    void *observer;
    int problem; /* for the log: the number of an lcp or an ldp in a series, or of the first column
                    of B */
} SolveOptions;

static inline bool solve_is_auto(const SolveOptions *options) {
    return options->variant == VARIANT_TUNED && !options->method;
}

SolveOptions solve_defaults(void);
/* The CPU time of the process, or NaN if the options skip that clock. */
double solve_cpu_seconds(const SolveOptions *options);
/* A usage error if they contradict each other. */
bool solve_options_agree(const SolveOptions *options, Error *error);

#endif
