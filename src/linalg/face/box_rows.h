/* General rows, lower <= Ax <= upper, for a box search on inner products; see box_search.h.
 *
 * A row is *active* if it is held on a side. It is held by a stiff spring, which makes its dual
 *
 *     estimate + (side - activity) / softness.
 *
 * So any point of the box is a start, and active rows need not be independent. The caller removes
 * the springs' slight error by searching again with the duals as estimates, which is the method of
 * multipliers. Each projection solves for the duals anew, so the rows should be few. */
#ifndef PERIGEE_LINALG_FACE_BOX_ROWS_H
#define PERIGEE_LINALG_FACE_BOX_ROWS_H

#include "linalg/face/face.h"

typedef struct {
    int count, cols;
    /* The caller fills these in. A'estimate is part of the search's `given`. */
    double *a; /* each row is `cols` long */
    double *lower, *upper, *estimate;
    double *length, *softness; /* length: a dual times this is comparable with a column's gain */

    signed char *side; /* 1 if it is active at its lower side, -1 at its upper, and otherwise 0 */
    double *change;    /* the dual less the estimate, at the last projection */
    double *resting;   /* the activity of the columns outside the face */
    int *active;       /* the rest is scratch */
    double *along, *schur, *rhs;
} BoxRows;

/* Failure shows in the pool. `capacity` is the face's. */
void box_rows_create(BoxRows *rows, int count, int cols, int capacity, Pool *pool);
/* Makes active each row that 0 violates or that has an estimate. */
void box_rows_start(BoxRows *rows);
/* Notes that the weight of column j, outside the face, has changed by so much. */
void box_rows_move(BoxRows *rows, int j, double change);

/* Takes R times the face's projection without the rows to the same with them. */
void box_rows_project(BoxRows *rows, const Face *face, double *projection);

typedef struct {
    int row; /* or -1 */
    signed char side;
} RowSide;

/* The inactive row that the weights meet first on their way to face->solution, if that is before
 * *step of the way, which is then shortened. */
RowSide box_rows_block(const BoxRows *rows, const Face *face, double *step);
/* Adds the pull of the rows to each column's gain. Returns the size of its terms. */
double box_rows_add_gains(const BoxRows *rows, double *gain);
/* Releases the active row whose dual has the wrong sign by most, if by more than `floor`. */
bool box_rows_release(BoxRows *rows, double floor);

#endif
