/* The values and duals of a basis, by iterative refinement. Residuals are summed in twice the
 * precision, so a tiny number is as accurate as a large one. Whether it means anything is then
 * judged without a fixed tolerance, and so in any units: it is noise if rounding the data could
 * change it by as much. */
#ifndef PERIGEE_SIMPLEX_ACCURATE_H
#define PERIGEE_SIMPLEX_ACCURATE_H

#include "simplex/simplex.h"

/* FTRAN, or BTRAN if `is_transposed`: in place, for a vector of any magnitude. */
void simplex_solve(Simplex *simplex, Packed *vector, bool is_transposed);

/* The basic values that go with the nonbasic ones, and the duals of the basis. */
void simplex_compute_values(Simplex *simplex);
void simplex_compute_duals(Simplex *simplex);

/* Call after computing the values or the duals. A basic value that violates a bound only by noise
 * is put on it, and a reduced cost that is only noise becomes 0. */
void simplex_clean_values(Simplex *simplex);
void simplex_clean_duals(Simplex *simplex);

/* As simplex_find_column and simplex_find_row, but an entry is kept if and only if it is more than
 * noise, however small. Each costs several passes over the matrix. False as STEP_FAILED. */
void simplex_find_true_column(Simplex *simplex, int v);
bool simplex_find_true_row(Simplex *simplex, int position);

#endif
