/* The standard form, min c'u + u'Hu/2 subject to Au = b and u >= 0, for any model. */
#ifndef PERIGEE_MODEL_STANDARD_FORM_H
#define PERIGEE_MODEL_STANDARD_FORM_H

#include "model/model.h"

/* Each variable of the original, a column or a row's activity, is offset + sign u[first], less
 * u[first + 1] if it is free. A fixed one has first = -1. Rows keep their numbers, and one row is
 * added for each variable with two bounds. */
typedef struct {
    Model model;
    int *first;
    int *origin; /* the variable that each new column belongs to */
    double *offset, *sign;
    bool *is_free;
} StandardForm;

/* The number of rows that the standard form would have. */
int standard_form_rows(const Model *original);
/* False when memory runs out. Free form->model in either case. */
bool standard_form_create(StandardForm *form, const Model *original);
/* The original's `cols` columns from u. */
void standard_form_recover(const StandardForm *form, int cols, const double *u, double *x);

#endif
