/* A computed ray has noise and small faults. This removes them on its way to the referee. */
#ifndef PERIGEE_SOLVE_RAY_OFFER_H
#define PERIGEE_SOLVE_RAY_OFFER_H

#include "base/team.h"
#include "check/referee.h"

/* For the rays of one source, such as one run of a method. */
typedef struct {
    const Model *model;
    Referee *referee;
    Error *error;
    Team *team;        /* or NULL */
    double most_flops; /* of the factor that sharpens a ray; 0 for no limit */
    /* By RayKind: the least error of a ray that was sharpened and still was no proof, or 0.
     * Sharpening costs a factorisation, so the next ray has to be much better. */
    double sharpened_in_vain[2];
    bool has_failed; /* and `error` says why */
} RaySource;

/* True if the referee accepts the ray as a proof and, for a Farkas vector, no point passes the
 * check in spite of it. */
bool offer_ray(RaySource *source, RayKind kind, const double *ray);

#endif
