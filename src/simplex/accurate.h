/* What a basis gives, to the last digit. Residuals are summed in twice the precision, so a tiny
 * number is as accurate as a large one. Whether it means anything is then judged without a fixed
 * tolerance, and so in any units: it is noise if rounding the data could change it by as much. */
#ifndef PERIGEE_SIMPLEX_ACCURATE_H
#define PERIGEE_SIMPLEX_ACCURATE_H

#include "simplex/simplex.h"

/* With the basis or its transpose, in place, for a vector of any size. */
void simplex_solve(Simplex *simplex, Packed *vector, bool is_transposed);

/* The basic values that go with the nonbasic ones, and the duals of the basis. */
void simplex_compute_values(Simplex *simplex);
void simplex_compute_duals(Simplex *simplex);

/* After those: these put each basic value on its bound if it is beyond by noise, and each dual to 0
 * if it is noise. */
void simplex_clean_values(Simplex *simplex);
void simplex_clean_duals(Simplex *simplex);

/* As simplex_find_column and simplex_find_row, but with every entry that is no noise, however
 * small, and with no other. Each costs several passes over the matrix. False as STEP_FAILED. */
void simplex_find_true_column(Simplex *simplex, int v);
bool simplex_find_true_row(Simplex *simplex, int position);

#endif
