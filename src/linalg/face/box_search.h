/* The search of face.h for weights that have any bounds, and may have a fixed sum:
 *
 *     minimise |Ax - b|   subject to   lower <= x <= upper,   sum of share_j x_j = total.
 *
 * A column outside the face rests on a bound, or at 0 between its bounds, and shifts the face's
 * target. The sum is kept by a multiplier in each projection. With a sum, `share` must be a
 * multiple of some row of A, so that columns which are independent under the sum are independent
 * outright.
 *
 * On inner products that is min x'Gx / 2 - given'x, and so it serves a QP too; see BoxQp. */
#ifndef PERIGEE_LINALG_FACE_BOX_SEARCH_H
#define PERIGEE_LINALG_FACE_BOX_SEARCH_H

#include "base/compiler.h"
#include "linalg/face/box_rows.h"

typedef struct {
    const double *lower, *upper; /* either may be infinite; both are multiplied by `unit` */
    const double *share;         /* none is negative; NULL for no sum */
    double total, unit;
} Box;

static inline double box_lower(Box box, int j) {
    return box.unit * box.lower[j];
}

static inline double box_upper(Box box, int j) {
    return box.unit * box.upper[j];
}

static inline double box_nearest(Box box, int j, double x) {
    return clamp(x, box_lower(box, j), box_upper(box, j));
}

/* What a QP adds to a search on inner products. Its G need not have a diagonal near 1, nor be
 * definite, and it has general rows in place of a sum. Its columns enter in blocks. */
typedef struct {
    const double *scale; /* of each column: about 1 / sqrt(G_jj) */
    double shift;        /* the search adds shift / scale^2 to the diagonal of G */
    BoxRows rows;
} BoxQp;

typedef struct {
    Face face;
    BoxQp *qp; /* or NULL; set it before the start */
    int n;
    const double *matrix; /* A, with face.dimension rows; or if that is 0, A'A */
    Box box;
    const double *given;  /* b, or with inner products A'b */
    double *target;       /* `given`, less the resting columns times their x */
    double *x;            /* all weights; during a search, members' are in face.weight */
    unsigned char *place; /* of each column: CAN_RISE, IN_FACE and so on */
    double *gain, *along; /* scratch for each column; R^-T of the members' shares */
    double *residual;     /* scratch for each row */
    double multiplier;    /* of the sum */
    double size;          /* |b| + |x|, the scale of the rounding error in a gain */
} BoxSearch;

/* `dimension` is 0 for a search on inner products. Free search->face in either case. */
bool box_search_create(BoxSearch *search, int n, const double *matrix, int dimension, int capacity);
/* Sets the problem, and starts from x if that is not NULL and is feasible. */
void box_search_start(BoxSearch *search, Box box, const double *given, const double *x);
/* Sets another problem, whose box differs from the last one's only in its unit, and starts from the
 * last answer.
 */
void box_search_restart(BoxSearch *search, Box box, const double *given);
/* For a QP: takes the last answer for the origin, and keeps its face. The caller has moved the
 * bounds and `given` to match. */
void box_search_recentre(BoxSearch *search);
/* For a QP, after a start at 0: puts each column that is between its bounds into the face. */
void box_search_free_inner_columns(BoxSearch *search);
/* Leaves the answer in search->x. `length` is that of b, and `watch` may be NULL. */
SearchResult box_search_run(BoxSearch *search, double length, FaceWatcher *watch, void *watcher);
/* After SEARCH_DONE on inner products: whether no sign or pivot was so small that rounding might
 * have decided it. */
bool box_search_is_clear(const BoxSearch *search);

/* Brings x within the box, and moves what is missing of the sum to weights that have room. */
void box_enforce(Box box, int n, double *x);

#endif
