/* Proofs that a model has no optimum. Each ray is the solution of an auxiliary LP that always has
 * one, so any method for LP can find it, and it comes in the terms of the original model. */
#ifndef PERIGEE_SOLVE_CERTIFICATE_H
#define PERIGEE_SOLVE_CERTIFICATE_H

#include "solve/attempt.h"

/* OUTCOME_ACCEPTED if the referee's solution is now infeasible or unbounded. */
Outcome seek_certificate(Referee *referee, Budget *budget, const Method *method, Variant variant,
                         Error *error);

#endif
