/* From a proof to what a solution shows of it. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_ANSWER_H
#define PERIGEE_EXACT_ANSWER_H

#include "exact/proof.h"

/* The duals of the minimisation as doubles, for rows that are not scaled. */
void answer_round_duals(const RationalLp *lp, const Proof *proof, double *z, double *y);
/* The objective in the model's own sense, with its constant. */
void answer_objective(const RationalLp *lp, const Proof *proof, mpq_t objective);
/* Replaces the solution's numbers with those of a proof that has been checked, or if the work is
 * abandoned leaves them all. `basis` may be NULL. */
void answer_write(const RationalLp *lp, const Proof *proof, const unsigned char *basis,
                  bool with_vectors, Solution *solution);

#endif
