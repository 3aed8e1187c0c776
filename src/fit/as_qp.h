/* nnls for a method that knows only QPs: min |r|^2 / 2 subject to Ax + r = b and x >= 0, which
 * keeps A sparse and its condition number unsquared. */
#ifndef PERIGEE_FIT_AS_QP_H
#define PERIGEE_FIT_AS_QP_H

#include "methods/method.h"

/* As ConeSolver.solve. */
bool fit_as_qp(const Method *method, const Cone *cone, FitBlock *block, Run *run);

#endif
