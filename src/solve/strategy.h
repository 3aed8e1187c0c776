/* How a method is run, and what is tried if that gives no verdict. Every recovery that runs a
 * method again is here, as a pure function from one strategy to the next. */
#ifndef PERIGEE_SOLVE_STRATEGY_H
#define PERIGEE_SOLVE_STRATEGY_H

#include "solve/options.h"

typedef enum { FACTOR_NOT_REFUSED, FACTOR_TOO_DEAR, FACTOR_DID_NOT_FIT } Refusal;

/* What the method gets of rows that no point satisfies exactly; see rounded_data.h. */
typedef enum {
    ROWS_AS_READ,
    ROWS_ADMITTING, /* moved to admit the point of least violation */
    ROWS_WIDENED,   /* to the tolerance around that point */
} Rows;

typedef struct {
    const char *recovery; /* the name of the recovery that led here, or NULL */
    const Method *method;
    double most_flops; /* of any one factor; 0 for no limit */
    double most_work;  /* of the method's iterations, as Iterate counts it; 0 for no limit */
    bool lacks_memory; /* no factor fits, so there is no fallback */
    double horizon;    /* from which bounds are left out; see transform/trim.h */
    bool is_cautious;  /* no presolve; see also Run.cautious */
    bool combines_row; /* with the duals of the best point; see transform/combined_row.h */
    Rows rows;
} Strategy;

/* Where the solve stands after a strategy has run. */
typedef struct {
    const Model *model;
    bool is_auto, is_tuned;
    bool is_open; /* there is neither a verdict nor a limit */
    Refusal refusal;
    double refused_flops;
    double next_horizon;      /* the horizon that would take in the nearest omitted bound, or 0 */
    bool has_dependent_row;   /* as the huge duals of a stalled point suggest */
    bool has_least_violation; /* the point of least violation has been sought */
    bool is_definite;         /* H is known to be */
    bool may_widen_rows;      /* the data are rounded, and no least-violation search has failed */
} Situation;

Strategy first_strategy(Problem problem, const SolveOptions *options);
/* Changes the strategy to the next that is worth trying. False if there is none. */
bool next_strategy(Strategy *strategy, Situation situation);
/* Whether the next strategy has another method, so that no remedy is worth applying to this one's
 * point. */
bool strategy_gives_way(Strategy strategy, Situation situation);

#endif
