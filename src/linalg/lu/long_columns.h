/* Markowitz's elimination searches a column each time that a pivot's row meets it, so a column of
 * length k costs k^2. A few long ones are therefore set aside, as its rule would leave them to the
 * last anyway. One solve with L then brings each up to date, and what is left is eliminated. */
#ifndef PERIGEE_LINALG_LU_LONG_COLUMNS_H
#define PERIGEE_LINALG_LU_LONG_COLUMNS_H

#include "linalg/lu/markowitz.h"

/* As markowitz_eliminate, but it may overwrite the counts. */
bool eliminate_long_columns_last(Pivots *pivots, const Sparse *a, int *row_count, int *col_count,
                                 Team *team);

#endif
