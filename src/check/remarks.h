/* The warnings that qualify a verdict. */
#ifndef PERIGEE_CHECK_REMARKS_H
#define PERIGEE_CHECK_REMARKS_H

#include "check/point.h"

/* For a point that passes with a large violation. */
void warn_of_violation(const Model *model, Verdict verdict, Warnings *warnings);
/* For a point that passes although a ray shows that none is exactly feasible. */
void warn_of_rounded_data(const Model *model, Verdict verdict, Warnings *warnings);
/* For an infeasible model. `least` is the verdict on the point that violates it least, and
 * `tolerance` one at which it was solved, or 0. */
void warn_of_least_violation(const Model *model, Verdict least, double tolerance,
                             Warnings *warnings);
/* Warns if the rounding of the objective's terms leaves it uncertain by more than `allowed`. */
void warn_of_cancellation(Verdict verdict, double allowed, Warnings *warnings);
/* For a point that passes, is in doubt, and was not confirmed. */
void warn_of_doubt(Warnings *warnings);
/* For an optimum of a QP that is not on an active set; see verdict_distance. */
void warn_of_distance(double distance, Warnings *warnings);

#endif
