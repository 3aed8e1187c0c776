/* Gondzio's centrality correctors, weighted after Colombo and Gondzio. */
#ifndef PERIGEE_METHODS_QLPPF_CENTRING_H
#define PERIGEE_METHODS_QLPPF_CENTRING_H

#include "methods/qlppf/path.h"

/* Solves for path->trial. It aims at longer steps than path->direction allows, by correcting the
 * products s z that would be far from gamma after such steps. */
void centring_solve(Path *path, double gamma);
/* Moves path->direction towards the trial as far as that lengthens the steps. Returns the factor by
 * which their product grew. */
double centring_adopt(Path *path);

#endif
