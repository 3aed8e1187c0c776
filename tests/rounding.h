/* Models on which doubles run short, each with an answer that is known by construction or by an
 * exact proof. */
#ifndef PERIGEE_TESTS_ROUNDING_H
#define PERIGEE_TESTS_ROUNDING_H

#include "planted.h"

typedef enum {
    LADDER,        /* one amount in units that are up to 1e12 apart, beside an ordinary LP */
    GROWTH_CHAIN,  /* x[k + 1] <= g x[k], up to 250 times */
    BAND_IN_UNITS, /* from here on, each row and column has a unit from 1e-6 to 1e6 */
    NETWORK_IN_UNITS,
    LP_IN_UNITS,
    QP_IN_UNITS,
    BARELY_INFEASIBLE, /* by 1e-3 to 1e-5, before the change of units */
    BARELY_UNBOUNDED,
    PENALTIES,       /* costs of 1e9 that must be paid, beside costs of 1e-3 */
    FORBIDDEN_PAIRS, /* an assignment with costs of 1e30 */
    LEAST_NORM,      /* among the optima of an LP, whose cost is capped at ten digits */
    SHARES,          /* a transport of shares to eight places, or in single precision */
    CENTS,           /* a transport of 1e11, whose totals agree only as decimals */
    ROUNDING_KINDS
} RoundingKind;

typedef struct {
    Model model;
    SolveOptions options;
    Status status;
    double objective, allowed_error;
    bool is_upper_bound; /* the objective is only known to be no more */
} RoundingCase;

typedef enum { ANSWER_RIGHT, ANSWER_UNSOLVED, ANSWER_WRONG } Judgement;

RoundingCase rounding_case(RoundingKind kind, int seed);
/* Minimises |x|^2 with the cost of the LP, a minimisation, capped at its optimum rounded up to ten
 * digits. Frees the LP, and returns |x|^2 at its vertex. */
double least_norm_model(Model *lp, Model *qp);
bool warns_of(const Warnings *warnings, const char *words);
/* An optimum of an LP without a basis is unsolved, and so is an infeasible model without its
 * conflict. */
Judgement judge_answer(const RoundingCase *it, const Solution *solution, const Warnings *warnings);

#endif
