/* From a ray that nearly proves its claim to one whose faults are only rounding. */
#ifndef PERIGEE_SOLVE_SHARPEN_H
#define PERIGEE_SOLVE_SHARPEN_H

#include "base/error.h"
#include "base/team.h"
#include "check/ray.h"

/* Makes the least relative change of the entries that zeroes those of the ray's products with A and
 * H which have the wrong sign or are nearly zero. Zeros stay, and no sign changes. Does nothing if
 * the factor would cost more than `most_flops`, unless that is 0. False for an error, or a stop. */
bool sharpen_ray(const Model *model, RayKind kind, double *ray, double most_flops, Team *team,
                 Error *error);

/* Rescales the ray to whole numbers, if its entries are nearly in the ratios of small ones. Such a
 * ray is easier to follow, and in a model of whole numbers it is exact. */
bool round_ray(int length, double *ray);

#endif
