/* The lcp and the ldp as QPs. Free the QP whatever these return. */
#ifndef PERIGEE_MODEL_NEAREST_H
#define PERIGEE_MODEL_NEAREST_H

#include "base/error.h"
#include "model/model.h"
#include "model/solution.h"

/* min q'z + z'Mz/2 over z >= 0. An M that is not symmetric and semidefinite is an error. */
bool lcp_as_qp(const Sparse *m, const double *q, Model *qp, Warnings *warnings, Error *error);
/* Gives a solution of that QP the lcp's layout, in which the rows are w = Mz + q. */
void lcp_restate(Solution *solution);

/* min |x|^2 / 2 over Bx <= c. False when memory runs out. */
bool ldp_as_qp(const Sparse *b, const double *c, Model *qp);

#endif
