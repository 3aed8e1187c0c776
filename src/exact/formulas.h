/* The exact values of the numbers that a reader kept. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_FORMULAS_H
#define PERIGEE_EXACT_FORMULAS_H

#include "exact/fractions.h"
#include "model/decimals.h"

typedef struct {
    const Decimals *decimals;
    mpq_t *result; /* of each formula that is more than a text */
} Formulas;

/* `decimals` may be NULL. A division by 0, or a result beyond MAX_EXACT_BITS, is an error. */
Formulas formulas_of(const Decimals *decimals);
void formulas_evaluate(const Formulas *formulas, Decimal decimal, mpq_t number);

#endif
