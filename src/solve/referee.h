/* The referee stands between the methods and the result: it has the checker measure all that they
 * offer, keeps the best, and alone gives a solution its status. */
#ifndef PERIGEE_SOLVE_REFEREE_H
#define PERIGEE_SOLVE_REFEREE_H

#include "base/error.h"
#include "base/team.h"
#include "model/cone.h"
#include "model/ray.h"

/* What the referee has seen of a problem, of whichever class. */
typedef struct {
    double score; /* of the best point, as a multiple of the tolerance; infinite without one */
    bool has_farkas, has_direction, has_feasible;
} Evidence;

/* `limit` is the status of the limit that was reached, or STATUS_INACCURATE. */
Status referee_status(Evidence evidence, Status limit);

typedef struct Referee Referee;
struct Referee {
    Pool pool;
    const Model *model;
    Tolerance tolerance;
    Checker checker;
    Team *team;
    Error *error;
    bool failed; /* and `error` says why */

    double *x, *y, *z; /* the point on offer, signed as in a minimisation */
    double aim;        /* the score at which a method may stop: 1, or less for more digits */
    /* If set, this decides in place of the checker whether the point on offer is what was wanted.
     */
    bool (*goal)(Referee *referee);
    void *goal_context;

    Evidence evidence;
    Verdict verdict; /* on the best point */
    double *best_x, *best_activity, *best_y, *best_z;
    unsigned char *basis; /* of the best point, or NULL */
    Uniqueness uniqueness;
    double *feasible; /* the feasible point with the least violation */
    double feasible_violation;
    double *ray[2];           /* by RayKind */
    double last_sharpened[2]; /* the error of the last ray on which that was wasted */
};

/* Free the referee whatever this returns. */
bool referee_create(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                    Error *error);
void referee_free(Referee *referee);

/* Judges the x and y on offer. True if they are the best so far, and meet the aim. */
bool referee_judge_point(Referee *referee);
/* The same for the point of a basis. One that passes is better than any point without a basis. */
bool referee_judge_vertex(Referee *referee, const unsigned char *basis);
/* Whether x satisfies the rows and bounds. */
bool referee_judge_feasible(Referee *referee, const double *x);
/* True if the ray, with its noise removed, is a proof. It may lie in the referee's x or y. */
bool referee_judge_ray(Referee *referee, RayKind kind, const double *ray);
/* Judges all that another referee has kept, of a model with the same rows and columns. */
void referee_review(Referee *referee, const Referee *other);

static inline bool referee_has_verdict(const Referee *referee) {
    return referee_status(referee->evidence, STATUS_INACCURATE) != STATUS_INACCURATE;
}
/* Whether the verdict rests on a point that passes only because its terms are huge. */
bool referee_has_doubts(const Referee *referee);
/* Gives the solution its status and the vectors that go with it. False for an error. */
bool referee_close(Referee *referee, Status limit, Solution *solution, Warnings *warnings);

/* What is kept of one right-hand side of an nnls, but for its vectors. */
typedef struct {
    Evidence evidence;
    FitVerdict verdict;
} FitEvidence;

#define NO_FIT_YET ((FitEvidence){{INFINITY}, {NAN}})

/* `is_settled` says that no gain hides behind a small gradient; see FitBlock. True if this fit is
 * better than the best so far, and so is the one to keep. */
bool referee_judge_fit(FitEvidence *best, FitVerdict verdict, bool is_settled, Tolerance tolerance);

#endif
