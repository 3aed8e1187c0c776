/* The referee stands between the methods and the result: it has the checker measure all that they
 * offer, keeps the best, and alone gives a solution its status. */
#ifndef PERIGEE_SOLVE_REFEREE_H
#define PERIGEE_SOLVE_REFEREE_H

#include "base/error.h"
#include "base/team.h"
#include "model/cone.h"
#include "model/ray.h"

/* What has been shown of a problem, of whichever class. */
typedef struct {
    double score; /* of the best point, as a multiple of the tolerance; infinite without one */
    bool has_farkas, has_direction, has_feasible;
    bool claims_only_feasible; /* a solution under audit has no duals that could prove more */
} Evidence;

/* Gives a solution the status that the evidence proves, and otherwise `limit`: the status of the
 * limit that was reached, or STATUS_INACCURATE. Nothing else in a solve or an audit sets one. */
void referee_rule(Evidence evidence, ProblemClass problem, Status limit, Solution *solution);

typedef struct {
    Pool pool;
    const Model *model;
    Tolerance tolerance;
    Checker checker;
    Team *team;
    Error *error;
    bool failed;     /* and `error` says why */
    double aim;      /* the score at which a method may stop: 1, or less for more digits */
    double *y, *z;   /* the duals that are being judged; between offers, y is anyone's scratch */
    double *scratch; /* for a point that was moved, or a ray that is being cleaned */

    bool is_last_far_out; /* the last point had its worst violation at a value beyond FAR_BOUND */
    Evidence evidence;
    Verdict verdict; /* on the best point */
    double *best_x, *best_activity, *best_y, *best_z;
    unsigned char *basis; /* of the best point, or NULL */
    Uniqueness uniqueness;
    double bound;     /* the best objective of duals that pass the check, or NaN */
    double *feasible; /* the feasible point with the least violation */
    Verdict feasible_verdict;
    double *ray[2]; /* by RayKind */
    /* By RayKind: the least error of a ray that was sharpened and still was no proof. Sharpening
     * costs a factorisation, so the next ray has to be much better. */
    double sharpened_in_vain[2];
    double most_flops; /* of that factorisation; 0 for no limit */

    /* The verdict on the Farkas vector, or on crossed bounds. Its margin is 0 without either. */
    RayVerdict farkas;
    bool is_rounded; /* a point passes the check in spite of that, so it is no evidence */
    bool has_sought_least;
    Verdict least_violation; /* see referee_judge_least_violating; zeroed without one */
} Referee;

/* Free the referee whatever this returns. */
bool referee_create(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                    Error *error);
/* For another solve of a model with the same A, in the same arrays. */
void referee_renew(Referee *referee, const Model *model, Tolerance tolerance, Team *team,
                   Error *error);
void referee_free(Referee *referee);

/* True if the point, with its row duals, is the best so far and meets the aim. */
bool referee_judge_point(Referee *referee, const double *x, const double *y);
/* The same for the point within the bounds that is nearest to 0, with duals of 0. */
bool referee_judge_origin(Referee *referee);
/* The same for the point of a basis. One that passes is better than any point without a basis. */
bool referee_judge_vertex(Referee *referee, const double *x, const double *y,
                          const unsigned char *basis);
/* The same for a point on its active constraints. One that passes is better than an interior one.
 */
bool referee_judge_projection(Referee *referee, const double *x, const double *y);
/* Whether x satisfies the rows and bounds. */
bool referee_judge_feasible(Referee *referee, const double *x);
/* For a model that was shown infeasible: x violates it as little as can be, or is NULL if no such
 * point was found. If it passes, the solve is open again. */
void referee_judge_least_violating(Referee *referee, const double *x);
/* Whether some point is feasible by so much that no search for a ray is called for. */
bool referee_is_amply_feasible(const Referee *referee);
/* True if the ray, with its noise removed, is a proof, and no point passes in spite of it. */
bool referee_judge_ray(Referee *referee, RayKind kind, const double *ray);
/* Says that the next rays come from another source, whose errors may be of another size. */
void referee_expect_new_rays(Referee *referee);

/* What is proved so far, or STATUS_INACCURATE. */
Status referee_status(const Referee *referee);
/* Whether the bound shows that the objective cannot reach this value, which may be NaN. */
bool referee_rules_out(const Referee *referee, double cutoff);
/* Whether the verdict rests on a point that passes only because its terms are huge. */
bool referee_has_doubts(const Referee *referee);
/* Gives the solution its status and the vectors that go with it. False for an error. */
bool referee_close(Referee *referee, ProblemClass problem, Status limit, Solution *solution,
                   Warnings *warnings);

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
