/* What the checker needs for the point of a basis, which gives the BasisStatus of each variable. */
#ifndef PERIGEE_MODEL_BASIS_H
#define PERIGEE_MODEL_BASIS_H

#include "model/check.h"

/* Fills z with the reduced costs of an LP. Each dual that the basis does not allow becomes 0: that
 * of a basic variable, and one of the wrong sign. */
void basic_duals(const Checker *checker, const unsigned char *basis, double *y, double *z);
/* A fixed variable that is nonbasic is on both its bounds. This names the one that its dual belongs
 * to. */
void face_duals(const Model *model, const double *y, const double *z, unsigned char *basis);
/* After check_point: whether there is a basic variable for each row, and the others are where the
 * basis says. Columns must be there exactly. */
bool rests_on_basis(const Checker *checker, const double *x, const unsigned char *basis,
                    Tolerance tolerance);
/* After check_point: the activities, without what the rounding of their terms added. */
void tidy_activities(const Checker *checker, double *activity);

#endif
