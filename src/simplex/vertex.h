/* The way to an optimal vertex, from an optimal point or from another basis, and what is read off
 * it. */
#ifndef PERIGEE_SIMPLEX_VERTEX_H
#define PERIGEE_SIMPLEX_VERTEX_H

#include "simplex/cap.h"
#include "simplex/phases.h"

/* Crossover: a first basis, the pushes, and simplex steps to mend what rounding left. */
End vertex_from_point(Simplex *simplex, const double *x, const double *y);
/* Likewise, and sets simplex->most_work. */
End vertex_within_cap(Simplex *simplex, const double *x, const double *y, CrossoverCap cap);
/* Simplex steps from the basis of the rows' activities. */
End vertex_from_nothing(Simplex *simplex);
/* Simplex steps from the basis at hand, whatever its point. */
End vertex_optimise(Simplex *simplex);

void vertex_read_basis(const Simplex *simplex, unsigned char *basis);
/* The point, in the model's units and sense. With `is_tidied`, a value that differs
 * from a bound or a short decimal only by rounding becomes that. */
void vertex_read_point(const Simplex *simplex, bool is_tidied, double *x, double *y);
/* The ray of END_INFEASIBLE, by row, or of END_UNBOUNDED, by column. */
void vertex_read_ray(const Simplex *simplex, End end, double *ray);
/* Whether the optimal vertex is the only optimum. It looks at some of the edges from there. The
 * duals must have been cleaned. */
Uniqueness vertex_uniqueness(Simplex *simplex);
/* The same for its duals, from some of the basic variables that are on a bound. */
Uniqueness vertex_dual_uniqueness(Simplex *simplex);

#endif
