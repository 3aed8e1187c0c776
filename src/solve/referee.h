/* The referee stands between the methods and the result: it has the checker measure all that they
 * offer, keeps the best, and alone gives a solution its status. */
#ifndef PERIGEE_SOLVE_REFEREE_H
#define PERIGEE_SOLVE_REFEREE_H

#include "model/check.h"

typedef struct Referee Referee;
struct Referee {
    const Model *model;
    Tolerance tolerance;
    Checker checker;
    Solution *solution;
    double score;      /* of its point; see verdict_score */
    double *x, *y, *z; /* the point on offer, signed as in a minimisation */
    /* If set, this decides in place of the checker whether the point on offer is what was wanted.
     */
    bool (*goal)(Referee *referee);
    void *goal_context;
};

bool referee_create(Referee *referee, const Model *model, Tolerance tolerance, Solution *solution);
void referee_free(Referee *referee);

/* Judges the x and y on offer. True if they are optimal, and better than the solution so far. */
bool referee_judge_point(Referee *referee);
/* These try the ray with its smallest entries taken for zeros, and true means that one form of it
 * is now the solution's proof. */
bool referee_judge_farkas(Referee *referee, const double *y);
bool referee_judge_direction(Referee *referee, const double *x, const double *d);
/* Whether x satisfies the rows and bounds. */
bool referee_finds_feasible(Referee *referee, const double *x);

#endif
