#include "linalg/face/box_rows.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

void box_rows_create(BoxRows *rows, int count, int cols, int capacity, Pool *pool) {
    *rows = (BoxRows){count, cols, NEW(pool, double, dense_at(0, count, cols))};
    double **by_row[] = {&rows->lower,    &rows->upper,  &rows->estimate, &rows->length,
                         &rows->softness, &rows->change, &rows->resting,  &rows->rhs};
    for (int k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(pool, double, count);
    rows->side = NEW(pool, signed char, count);
    rows->active = NEW_UNSET(pool, int, count);
    rows->along = NEW_UNSET(pool, double, dense_at(0, count + 1, capacity));
    rows->schur = NEW_UNSET(pool, double, dense_at(0, count, count));
}

static const double *row_of(const BoxRows *rows, int i) {
    return rows->a + dense_at(0, i, rows->cols);
}

void box_rows_start(BoxRows *rows) {
    for (int i = 0; i < rows->count; i++) {
        double lower = rows->lower[i], upper = rows->upper[i], estimate = rows->estimate[i];
        if (lower > 0 || lower == upper || (upper >= 0 && estimate > 0 && isfinite(lower)))
            rows->side[i] = 1;
        else if (upper < 0 || (estimate < 0 && isfinite(upper)))
            rows->side[i] = -1;
        else
            rows->side[i] = 0;
    }
}

void box_rows_move(BoxRows *rows, int j, double change) {
    for (int i = 0; i < rows->count; i++)
        rows->resting[i] += change * row_of(rows, i)[j];
}

/* R^-T times the members' part of row i. */
static void find_along(const BoxRows *rows, const Face *face, int i, double *along) {
    for (int k = 0; k < face->size; k++)
        along[k] = row_of(rows, i)[face->member[k].id];
    face_solve_transposed(face, along);
}

/* Factors Y'Y + softness, where Y has the `along` of each active row. Each diagonal entry gains at
 * least its own rounding, and more for as long as the factorisation fails. */
static void factor_schur(BoxRows *rows, int size, int active) {
    double shift = ROUNDING;
    while (shift < 1) {
        for (int k = 0; k < active; k++) {
            double *column = rows->schur + dense_at(0, k, active);
            for (int i = k; i < active; i++)
                column[i] = vector_dot(size, rows->along + dense_at(0, i, size),
                                       rows->along + dense_at(0, k, size));
            column[k] += larger(rows->softness[rows->active[k]], shift * column[k]);
        }
        if (dense_cholesky(active, rows->schur, active))
            return;
        shift *= 100;
    }
}

void box_rows_project(BoxRows *rows, const Face *face, double *projection) {
    int size = face->size, active = 0;
    for (int i = 0; i < rows->count; i++) {
        double *along = rows->along + dense_at(0, active, size);
        rows->change[i] = -rows->estimate[i];
        if (rows->side[i] != 0 || rows->change[i] != 0)
            find_along(rows, face, i, along);
        if (rows->side[i] != 0)
            rows->active[active++] = i;
        else if (rows->change[i] != 0)
            vector_add(size, rows->change[i], along, projection);
    }
    if (active == 0)
        return;
    for (int k = 0; k < active; k++) {
        int i = rows->active[k];
        rows->rhs[k] = (rows->side[i] > 0 ? rows->lower[i] : rows->upper[i]) - rows->resting[i] -
                       vector_dot(size, rows->along + dense_at(0, k, size), projection);
    }
    factor_schur(rows, size, active);
    dense_solve_lower(PLAIN, active, rows->schur, active, rows->rhs);
    dense_solve_lower(TRANSPOSED, active, rows->schur, active, rows->rhs);
    for (int k = 0; k < active; k++) {
        rows->change[rows->active[k]] = rows->rhs[k];
        vector_add(size, rows->rhs[k], rows->along + dense_at(0, k, size), projection);
    }
}

RowSide box_rows_block(const BoxRows *rows, const Face *face, double *step) {
    RowSide blocking = {-1};
    for (int i = 0; i < rows->count; i++) {
        if (rows->side[i] != 0)
            continue;
        double now = rows->resting[i], then = now;
        for (int k = 0; k < face->size; k++) {
            now += row_of(rows, i)[face->member[k].id] * face->weight[k];
            then += row_of(rows, i)[face->member[k].id] * face->solution[k];
        }
        double nearest = clamp(then, rows->lower[i], rows->upper[i]);
        bool moves_out = then < nearest ? then < now : then > nearest && then > now;
        double reach = moves_out ? larger(0, (nearest - now) / (then - now)) : INFINITY;
        if (reach < *step) {
            *step = reach;
            blocking = (RowSide){i, then < nearest ? 1 : -1};
        }
    }
    return blocking;
}

double box_rows_add_gains(const BoxRows *rows, double *gain) {
    double size = 0;
    for (int i = 0; i < rows->count; i++)
        if (rows->change[i] != 0) {
            vector_add(rows->cols, rows->change[i], row_of(rows, i), gain);
            size += fabs(rows->change[i]) * rows->length[i];
        }
    return size;
}

bool box_rows_release(BoxRows *rows, double floor) {
    int worst = -1;
    for (int i = 0; i < rows->count; i++) {
        double gain = -rows->side[i] * (rows->estimate[i] + rows->change[i]) * rows->length[i];
        if (gain > floor && rows->lower[i] < rows->upper[i]) {
            floor = gain;
            worst = i;
        }
    }
    if (worst >= 0)
        rows->side[worst] = 0;
    return worst >= 0;
}
