/* Megiddo's pushes, which turn a complementary point into a basic one without changing its
 * objective. Each takes one step for each variable that is out of place. */
#ifndef PERIGEE_SIMPLEX_PUSH_H
#define PERIGEE_SIMPLEX_PUSH_H

#include "simplex/simplex.h"

/* Brings the dual of each basic variable to 0, or the variable out of the basis. */
Step push_duals(Simplex *simplex);
/* Brings each nonbasic variable to a bound, or into the basis. One that nothing holds back in
 * either direction rests at 0. */
Step push_values(Simplex *simplex);

#endif
