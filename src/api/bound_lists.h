/* The bounds of a fit, from lists such as "0.1,red=0.4,g*=-inf". A bare number is for all the
 * coefficients. Of the other items, the last that matches a name holds. */
#ifndef PERIGEE_API_BOUND_LISTS_H
#define PERIGEE_API_BOUND_LISTS_H

#include "base/names.h"
#include "model/fit_terms.h"

/* A usage error unless each item ends in a number. */
bool bound_list_is_sound(Span list, const char *option, Error *error);
/* Lays the terms' lists over their arrays of bounds, if they have any, in new arrays for
 * coefficients with these names. It is a usage error if an item matches no name, or if the bounds
 * and the sum admit no point. */
bool bound_lists_apply(FitTerms *terms, const Names *names, Pool *pool, Error *error);

#endif
