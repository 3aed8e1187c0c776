/* A reduced cost of 1e-12 passes the test of the dual residual, but if it is all of its column's
 * terms and the column has 1e14 of room, it is worth 100. docs/verification.md has an example. */
#ifndef PERIGEE_MODEL_HIDDEN_GAIN_H
#define PERIGEE_MODEL_HIDDEN_GAIN_H

#include "model/check.h"

/* Straight after check_point, for duals that pass: adds to its gap what such errors could
 * gain. False when memory runs out. */
bool charge_hidden_gain(const Checker *checker, const double *x, const double *y, const double *z,
                        Tolerance tolerance, Verdict *verdict);

#endif
