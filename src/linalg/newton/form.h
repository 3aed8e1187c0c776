/* Chooses which nodes of the Newton system to eliminate by formula, and the order of the rest, by
 * counting the work that each choice would bring. */
#ifndef PERIGEE_LINALG_NEWTON_FORM_H
#define PERIGEE_LINALG_NEWTON_FORM_H

#include "linalg/newton/ordering.h"
#include "linalg/newton/schur.h"

typedef enum {
    FORM_CHEAPEST,
    FORM_COLUMNS, /* A Q A', with the dense and the coupled columns kept beside it */
    FORM_ROWS,    /* H + A'DA, with the dense rows kept beside it */
    FORM_WHOLE,   /* the quasi-definite matrix itself */
    FORM_NORMAL,  /* A Q A' alone, however dense; H must be diagonal */
} Form;

/* Makes the pattern of `schur`, and in its pool the order in which to eliminate it. Grows the team
 * as far as the work pays for. It spends little on a form that is far above `most_flops`. */
bool form_choose(Schur *schur, Elimination *elimination, Blocks blocks, Form form,
                 double most_flops, Team *team, Error *error);

#endif
