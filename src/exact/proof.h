/* The checker for exact proofs. It sees only the LP and the vectors, has no tolerance, and alone
 * decides what is proved. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_PROOF_H
#define PERIGEE_EXACT_PROOF_H

#include "exact/rational_lp.h"
#include "model/solution.h"

/* What a status does not need is NULL. */
typedef struct {
    Status status;
    /* For each variable. The checker computes the rows' entries from the columns'. */
    mpq_t *x, *direction;
    /* For each row: its dual, or for STATUS_INFEASIBLE its weight in a Farkas vector. */
    mpq_t *y;
    mpq_t *z; /* for each column; the checker computes it from y */
} Proof;

typedef struct {
    const char *what; /* NULL if there is no fault */
    int variable;     /* that the text is about, or -1 */
} ProofFault;

/* The first fault of a proof of that status. */
ProofFault proof_check(const RationalLp *lp, Proof *proof);
void proof_free(const RationalLp *lp, Proof *proof);

/* A column's z, or a row's y. */
static inline mpq_srcptr proof_dual(const RationalLp *lp, const Proof *proof, int v) {
    return v < lp->cols ? proof->z[v] : proof->y[v - lp->cols];
}

/* cost'x, in lowest terms. */
void rational_cost(const RationalLp *lp, mpq_t *x, mpq_t cost);

#endif
