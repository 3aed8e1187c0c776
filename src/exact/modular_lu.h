/* The LU factors of a square matrix of whole numbers, modulo a prime that is less than 2^20 below
 * 2^61. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_MODULAR_LU_H
#define PERIGEE_EXACT_MODULAR_LU_H

#include "exact/arena.h"
#include "linalg/sparse.h"

/* A number from 0 to the prime less 1, and a sum of products of such that is yet to be reduced. */
typedef uint64_t Residue;
__extension__ typedef unsigned __int128 WideSum;

/* sum modulo the prime, without a division: 2^61 is congruent to the small number 2^61 - prime. */
static inline Residue residue_of(WideSum sum, Residue prime) {
    const Residue power = (Residue)1 << 61, excess = power - prime;
    sum = (sum >> 61) * excess + (Residue)sum % power;
    Residue rest = (Residue)(sum >> 61) * excess + (Residue)sum % power;
    return rest < prime ? rest : rest - prime;
}

/* Laid out as a Sparse. The entries belong to another matrix. */
typedef struct {
    int size;
    Offset *start;
    int *index;
    mpz_srcptr *entry;
} IntegerMatrix;

/* L or U by columns, one for each pivot. Entries are negated, and indexed by row of the matrix. */
typedef struct {
    Offset *start, capacity;
    int *index;
    Residue *value;
} ModularTriangle;

typedef struct {
    Residue prime;
    int size, rank;
    /* Of each pivot. After the first `rank` come the rows that got none, and the columns that
     * depend on the others. */
    int *row, *col;
    Residue *inverse_pivot;
    ModularTriangle lower, upper;
    WideSum *sum;     /* scratch by row; all 0 between calls */
    Residue *partial; /* scratch by row */
} ModularLu;

ModularLu modular_lu_factor(const IntegerMatrix *a, Residue prime);
void modular_lu_free(ModularLu *lu);

/* A x = b, and A'x = b. The rank must be full. */
void modular_lu_solve(const ModularLu *lu, const Residue *b, Residue *x);
void modular_lu_solve_transposed(const ModularLu *lu, const Residue *b, Residue *x);

static inline double modular_lu_entries(const ModularLu *lu) {
    return (double)(lu->size + lu->lower.start[lu->rank] + lu->upper.start[lu->rank]);
}

#endif
