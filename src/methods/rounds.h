/* An LP, or a QP whose H is singular, as a series of definite QPs. Tseng's Lemma 3.1 adds
 * epsilon |x|^2 / 2 to the objective. Each *round* here centres that square on the last point:
 *
 *     next x = the minimiser of objective + epsilon |x - last x|^2 / 2 under the constraints,
 *
 * which removes its bias. This is the proximal point method. On an LP it ends after finitely many
 * rounds, and on an unbounded model its steps tend to a ray. */
#ifndef PERIGEE_METHODS_ROUNDS_H
#define PERIGEE_METHODS_ROUNDS_H

#include "methods/method.h"

/* Method.solve for a model whose H is definite. It should keep its face in run->cache. */
typedef Outcome DefiniteSolver(const Model *model, Run *run);

/* A tuned run solves the dual of an LP instead if that has fewer columns. A model that is too large
 * for dense factors is OUTCOME_UNSUITED. */
Outcome solve_in_rounds(const Model *model, DefiniteSolver *solve_definite, Run *run);

#endif
