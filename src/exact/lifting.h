/* Exact solutions of linear equations in whole numbers, by Dixon's p-adic lifting (Exact solution
 * of linear equations using p-adic expansions, 1982). All of this runs in an arena. */
#ifndef PERIGEE_EXACT_LIFTING_H
#define PERIGEE_EXACT_LIFTING_H

#include "exact/fractions.h"
#include "exact/modular_lu.h"

/* The x with A x = b, or with A'x = b. `lu` are the factors of A, of full rank. */
Fractions lift_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b);
Fractions lift_transposed_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b);

#endif
