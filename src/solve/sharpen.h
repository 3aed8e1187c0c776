/* From a ray that nearly proves its claim to one whose faults are only rounding. */
#ifndef PERIGEE_SOLVE_SHARPEN_H
#define PERIGEE_SOLVE_SHARPEN_H

#include "base/error.h"
#include "base/team.h"
#include "check/ray.h"

/* Changes each entry by the least part of itself that makes the sums which are wrong, or nearly
 * zero, exactly zero. Zeros stay, and no sign changes. It does nothing that would take a factor of
 * more than `most_flops`, unless that is 0. False for an error, or a stop. */
bool sharpen_ray(const Model *model, RayKind kind, double *ray, double most_flops, Team *team,
                 Error *error);

/* Rescales the ray to whole numbers, if its entries are nearly in the ratios of small ones. Such a
 * ray is easier to follow, and in a model of whole numbers it is exact. */
bool round_ray(int length, double *ray);

#endif
