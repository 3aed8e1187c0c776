#include "transform/presolve/postsolve.h"

#include <stdalign.h>
#include <string.h>

typedef struct {
    Undo *undo;
    size_t size; /* of the record before it, rounded up */
} Trailer;

SavedLine postsolve_save(Postsolve *postsolve, Line line) {
    SavedLine saved = {postsolve->saved_count, line.length};
    if (!RESERVE(&postsolve->pool, postsolve->saved, postsolve->saved_capacity,
                 saved.first + (size_t)line.length + 1))
        return (SavedLine){0};
    for (int p = 0; p < line.length; p++)
        postsolve->saved[postsolve->saved_count++] = line.entry[p];
    return saved;
}

void postsolve_push(Postsolve *postsolve, Undo *undo, const void *record, size_t size) {
    Trailer trailer = {undo, (size + alignof(double) - 1) / alignof(double) * alignof(double)};
    size_t at = postsolve->stack_size, end = at + trailer.size + sizeof trailer;
    if (!RESERVE(&postsolve->pool, postsolve->stack, postsolve->stack_capacity, end))
        return;
    memcpy(postsolve->stack + at, record, size);
    memcpy(postsolve->stack + at + trailer.size, &trailer, sizeof trailer);
    postsolve->stack_size = end;
}

double saved_dot(const Point *point, SavedLine line, const double *vector) {
    double sum = 0;
    for (size_t p = line.first; p < line.first + (size_t)line.length; p++)
        sum += point->saved[p].value * vector[point->saved[p].index];
    return sum;
}

void raise_row_dual(const Point *point, int row, SavedLine line, double amount) {
    point->y[row] += amount;
    for (size_t p = line.first; p < line.first + (size_t)line.length; p++)
        point->z[point->saved[p].index] -= amount * point->saved[p].value;
}

static void undo_all(const Postsolve *postsolve, Point point) {
    point.saved = postsolve->saved;
    for (size_t at = postsolve->stack_size; at > 0;) {
        Trailer trailer;
        memcpy(&trailer, postsolve->stack + at - sizeof trailer, sizeof trailer);
        at -= sizeof trailer + trailer.size;
        trailer.undo(postsolve->stack + at, &point);
    }
}

/* Moves the first `count` values to their places among `total`, with zeros between. */
static void spread(double *values, int count, const int *origin, int total) {
    for (int place = total - 1, k = count - 1; place >= 0; place--)
        values[place] = k >= 0 && origin[k] == place ? values[k--] : 0;
}

void postsolve_point(const Postsolve *postsolve, Point point) {
    spread(point.x, postsolve->cols, postsolve->col_origin, postsolve->original_cols);
    spread(point.z, postsolve->cols, postsolve->col_origin, postsolve->original_cols);
    spread(point.y, postsolve->rows, postsolve->row_origin, postsolve->original_rows);
    undo_all(postsolve, point);
}
