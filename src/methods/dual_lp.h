/* The dual of an LP, with a run that takes what a method offers for it back to the LP. Its columns
 * are the LP's row duals y, and it has a row for each variable of the LP, which gives that
 * variable's reduced cost its sign. A variable with two bounds has a soft row; see Run.most_duals.
 */
#ifndef PERIGEE_METHODS_DUAL_LP_H
#define PERIGEE_METHODS_DUAL_LP_H

#include "methods/method.h"

typedef struct {
    Model model;
    Run run;

    const Model *lp;
    Run *outer;
    double *rest; /* of each variable of the LP: the bound that it is measured from, or 0 */
    double *x;
} DualLp;

/* False when memory runs out. It must not be moved. Free its model in either case. */
bool dual_lp_create(DualLp *self, const Model *lp, Run *run);

#endif
