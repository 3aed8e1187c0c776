#include "model/nearest.h"

#include "linalg/vector.h"
#include "model/convexity.h"

bool lcp_as_qp(const Sparse *m, const double *q, Model *qp, Warnings *warnings, Error *error) {
    assert(m->rows == m->cols);
    MirrorFault fault;
    Convexity convexity;
    if (!model_create(qp, 0, m->cols, 0, 0) || !sparse_symmetrise(&qp->h, m, &fault, &qp->pool))
        return out_of_memory(error);
    Triplet entry = fault.entry;
    if (fault.kind == ASYMMETRY_PLAIN)
        return FAIL(error,
                    "M is not symmetric: entry (%d, %d) is %.15g and entry (%d, %d) is %.15g; lcp "
                    "needs a symmetric semidefinite M",
                    entry.row + 1, entry.col + 1, entry.value, entry.col + 1, entry.row + 1,
                    fault.mirror);
    if (fault.kind == ASYMMETRY_SLIGHT)
        warn_at(warnings, NULL, 0,
                "M is symmetric only to single precision, as at entry (%d, %d); its symmetric part "
                "is used",
                entry.row + 1, entry.col + 1);
    vector_copy(m->cols, q, qp->cost);
    if (!convexity_of(&qp->h, 1, &convexity, error))
        return false;
    if (convexity == CONVEX_BUT_FOR_ROUNDING)
        warn_at(warnings, NULL, 0,
                "M is slightly indefinite, as if by rounding in its file; it is taken to be "
                "semidefinite");
    return convexity != NOT_CONVEX ||
           FAIL(error, "M is not positive semidefinite; lcp needs a symmetric semidefinite M");
}

/* An unbounded direction of the QP has d >= 0, Md = 0 and q'd < 0. So d'w < 0 for every z, and d is
 * a Farkas vector for the rows of the lcp. */
void lcp_restate(Solution *solution) {
    if (solution->col_ray) {
        solution->row_ray = solution->col_ray;
        solution->col_ray = solution->x = NULL;
        solution->residuals.primal = NAN;
    }
    solution->activity = solution->z;
    solution->y = solution->x;
}

bool ldp_as_qp(const Sparse *b, const double *c, Model *qp) {
    if (!model_create(qp, b->rows, b->cols, 0, (size_t)b->cols) ||
        !sparse_copy(&qp->a, b, &qp->pool))
        return false;
    vector_fill(b->rows, -INFINITY, qp->row_lower);
    vector_copy(b->rows, c, qp->row_upper);
    vector_fill(b->cols, -INFINITY, qp->lower);
    for (int j = 0; j < b->cols; j++) {
        sparse_open_column(&qp->h, j);
        sparse_append(&qp->h, j, j, 1);
    }
    return true;
}
