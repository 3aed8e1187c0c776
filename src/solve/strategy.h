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
    const char *recovery; /* the name of the one that led here, or NULL */
    const Method *method;
    double most_flops; /* of any one factor; 0 for no limit */
    double most_work;  /* of the method's iterations, as Iterate counts it; 0 for no limit */
    bool lacks_memory; /* for a factor, so that nothing is left to fall back on */
    double horizon;    /* from which bounds are left out; see transform/trim.h */
    bool is_cautious;  /* without presolve, and see Run */
    bool combines_row; /* with the duals of the best point; see transform/combined_row.h */
    Rows rows;
} Strategy;

/* What a strategy has come to. */
typedef struct {
    const Model *model;
    bool is_auto, is_tuned;
    bool is_open; /* there is neither a verdict nor a limit */
    Refusal refusal;
    double refused_flops;
    double next_horizon;      /* that would take in the nearest bound that was left out, or 0 */
    bool has_dependent_row;   /* as the huge duals of a stalled point suggest */
    bool has_least_violation; /* that point has been sought */
    bool may_widen_rows;      /* the data are rounded, and that point is or may be had */
} Situation;

Strategy first_strategy(Problem problem, const SolveOptions *options);
/* Changes the strategy to the next that is worth trying. False if there is none. */
bool next_strategy(Strategy *strategy, Situation situation);
/* Whether the next has another method, so that the point of this one is not worth mending. */
bool strategy_gives_way(Strategy strategy, Situation situation);

#endif
