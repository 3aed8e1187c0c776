/* In a large model a few sides out of millions can block every step. A step may pass those: each s
 * or z that would fall too far keeps a part of its value instead, and the difference joins the
 * residuals, which the next steps remove. A side that is passed r times over adds about r^2 of its
 * product to the gap, so the step is the longest that keeps the sum of those small beside s'z. */
#ifndef PERIGEE_METHODS_QLPPF_OVERSTEP_H
#define PERIGEE_METHODS_QLPPF_OVERSTEP_H

#include "methods/qlppf/path.h"

/* The part of an s or a z that such a step leaves at least. */
#define OVERSTEP_KEPT 0.3

/* The longest such steps along path->direction, where s'z is `products`. Either may be 0. */
Pair overstep_longest(Path *path, double products);

#endif
