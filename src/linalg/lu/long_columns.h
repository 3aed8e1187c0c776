/* Markowitz elimination searches a column each time that a pivot row meets it, so a column of
 * length k costs k^2. A few long columns are therefore set aside; Markowitz's rule would leave them
 * to the last anyway. One solve with L then updates each, and the remaining submatrix is
 * eliminated. */
#ifndef PERIGEE_LINALG_LU_LONG_COLUMNS_H
#define PERIGEE_LINALG_LU_LONG_COLUMNS_H

#include "linalg/lu/markowitz.h"

/* As markowitz_eliminate, but it may overwrite the counts. */
bool eliminate_long_columns_last(Pivots *pivots, const Sparse *a, int *row_count, int *col_count,
                                 Team *team);

#endif
