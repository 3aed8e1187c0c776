/* People write 1e9 or 1e19 for a bound that they never mean to reach, fix a switch beside a big M,
 * and let their programs leave 6e-17 for a zero. Such numbers would steer scaling and starting
 * points, and swamp the numbers that matter. So every tuned method is first given a trimmed model,
 * with the same rows and columns. */
#ifndef PERIGEE_TRANSFORM_TRIM_H
#define PERIGEE_TRANSFORM_TRIM_H

#include "transform/transform.h"

/* Moves the large terms of fixed columns into the sides of their rows, with one rounding for each
 * side. The answers stay the same, in either sense. */
bool transform_fixed_terms(Chain *chain);
/* Whether transform_fixed_terms would change the model. */
bool has_large_fixed_terms(const Model *model);

/* Leaves out the residues. */
bool transform_residues(Chain *chain);

/* Applies transform_fixed_terms and transform_residues, and leaves out the bounds that admit 0 and
 * are as large as the horizon. A horizon of 0 picks one that suits the model, and also fixes each
 * column with a huge cost on its cheaper bound; infinity keeps all bounds and residues. So an
 * answer of the trimmed model need not solve the original. *next becomes a horizon well past the
 * nearest bound that was left out, or 0 if nothing was. */
bool transform_trim(Chain *chain, double horizon, double *next);

/* Moves the bounds and sides that x violates as far as x. An equation stays one. */
bool transform_admit(Chain *chain, const double *x);
/* Moves both sides of each row that x violates outwards, as far as this tolerance allows. A row
 * that is nearly a sum of others is then inactive, whereas transform_admit would leave it with a
 * huge dual. */
bool transform_widen(Chain *chain, const double *x, double tolerance);
/* If so, transform_trim changes nothing but the residues in A. */
bool has_only_moderate_vectors(const Model *model);

#endif
