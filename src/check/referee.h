/* The referee stands between the methods and the result: it has the checkers measure all that they
 * offer, keeps the best, and alone gives a solution its status.
 *
 * A point *passes* if its residuals are within the tolerance. It is *in doubt* if it passes only
 * beside sizes that it inflates itself (principle 1), or if a tiny dual error may hide a gain
 * (principle 2). A point in doubt is no optimum until an accurate solve *confirms* it. */
#ifndef PERIGEE_CHECK_REFEREE_H
#define PERIGEE_CHECK_REFEREE_H

#include "check/fit.h"
#include "check/ray.h"

/* What has been shown of a problem, of whichever class. */
typedef struct {
    bool has_optimum, has_farkas, has_direction, has_feasible;
    bool claims_only_feasible; /* a solution under audit has no duals that could prove more */
} Evidence;

/* Gives a solution the status that the evidence proves; failing that, the status of `limit`, or
 * STATUS_INACCURATE for LIMIT_NONE. Nothing else in a solve or an audit sets a status. */
void referee_rule(Evidence evidence, ProblemClass problem, Limit limit, Solution *solution);

typedef struct Referee Referee;

/* The best point so far. Until there is one, its vectors are 0 and its score is infinite. */
typedef struct {
    const double *x, *y;
    const unsigned char *basis; /* or NULL */
    Verdict verdict;
    double score; /* see verdict_score */
    bool is_in_doubt;
} Candidate;

/* NULL when memory runs out. */
Referee *referee_create(const Model *model, Tolerance tolerance);
/* Forgets all that was shown, for another solve of a model with the same A and H. */
void referee_renew(Referee *referee, const Model *model, Tolerance tolerance);
void referee_free(Referee *referee);

/* Offers. Each of the next four functions is true if the point, with its row duals y, is now the
 * optimum. */

bool referee_judge_point(Referee *referee, const double *x, const double *y);
/* The point within the bounds that is nearest to 0, with duals of 0. */
bool referee_judge_origin(Referee *referee);
/* `is_accurate` says that the equations of the basis, or of the active set, were solved to their
 * last digits, and left no fault but noise. That confirms a point which passes. */
bool referee_judge_vertex(Referee *referee, const double *x, const double *y,
                          const unsigned char *basis, bool is_accurate);
bool referee_judge_active_set(Referee *referee, const double *x, const double *y, bool is_accurate);
/* Whether the point of this verdict is as good as the optimum of another, accurate solve. */
bool referee_matches(Referee *referee, Verdict verdict, const double *optimum);
/* Confirms the best point if its objective matches that of this optimum. */
void referee_confirm(Referee *referee, const double *optimum);
/* The checker's verdict on x, without duals. It is no offer. */
Verdict referee_measure(Referee *referee, const double *x);
/* Whether x satisfies the rows and bounds. */
bool referee_judge_feasible(Referee *referee, const double *x);
/* Keeps the ray if it is a proof; see ray_is_proof. */
RayVerdict referee_judge_ray(Referee *referee, RayKind kind, const double *ray);
/* Keeps the bound on the objective that x and y prove, if it is the best so far. */
void referee_judge_bound(Referee *referee, const double *x, const double *y);

/* What has been shown so far. */

/* Whether memory ran out while an offer was judged. */
bool referee_has_failed(const Referee *referee);
Evidence referee_evidence(const Referee *referee);
/* The status that the evidence proves, or STATUS_INACCURATE. */
Status referee_status(const Referee *referee);
const Candidate *referee_best(const Referee *referee);
/* The feasible point with the least violation, if the evidence has one. */
const double *referee_feasible_point(const Referee *referee);
/* The Farkas vector and its verdict. The margin is 0 if there is neither such a vector nor a pair
 * of crossed bounds. */
const double *referee_farkas(const Referee *referee);
RayVerdict referee_farkas_verdict(const Referee *referee);
/* Whether a point passes although a Farkas vector exists, as happens when the data are rounded. */
bool referee_finds_data_rounded(const Referee *referee);
/* Whether some point is feasible by so much that no search for a Farkas vector is called for. */
bool referee_is_amply_feasible(const Referee *referee);
/* Whether the optimum has a large violation, which passes only because its terms are large. */
bool referee_suspects_violation(const Referee *referee);
/* Whether the last point's worst violation was at a value beyond FAR_BOUND. */
bool referee_saw_far_violation(const Referee *referee);
/* Whether the bound shows that the objective cannot reach this value, which may be NaN. */
bool referee_rules_out(const Referee *referee, double cutoff);

/* Gives the solution its status and the vectors that go with it. False when memory runs out. */
bool referee_close(Referee *referee, ProblemClass problem, Limit limit, Solution *solution,
                   Warnings *warnings);

/* The best fit so far of one sample of an nnls, without its vectors. */
typedef struct {
    double score; /* see fit_score */
    FitVerdict verdict;
} FitEvidence;

#define NO_FIT_YET ((FitEvidence){INFINITY, {NAN}})

/* `is_settled` says that no gain hides behind a small gradient; see FitBlock. True if this fit is
 * better than the best so far, and so is the one to keep. */
bool referee_judge_fit(FitEvidence *best, FitVerdict verdict, bool is_settled, Tolerance tolerance);

#endif
