/* What one number of a model is worth at an optimum, by letting it drift; see kkt.h. */
#ifndef PERIGEE_ANALYSIS_PRICES_H
#define PERIGEE_ANALYSIS_PRICES_H

#include "solve/budget.h"

/* A usage error unless each item of the list matches the name of a row. */
bool prices_have_rows(const Model *model, Span list, Error *error);
/* The prices of the rows that the budget's options name. */
Outcome find_prices(const Model *model, Budget *budget, Solution *solution, Error *error);
/* The ranges over which the active set of a QP holds; ranging.h says of which numbers. */
Outcome find_ranges_of_qp(const Model *model, Budget *budget, Solution *solution, Error *error);

#endif
