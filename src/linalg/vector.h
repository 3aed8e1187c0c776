/* Loops over dense vectors. They are ours because most vectors here are so short that a BLAS call
 * costs more than its arithmetic. */
#ifndef PERIGEE_LINALG_VECTOR_H
#define PERIGEE_LINALG_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

double vector_dot(int n, const double *x, const double *y);
/* y += a x */
void vector_add(int n, double a, const double *restrict x, double *restrict y);
void vector_scale(int n, double a, double *x);
/* max |x_i|; NaNs are passed over. */
double vector_largest(int n, const double *x);
/* The same, with infinities passed over too. */
double vector_largest_finite(int n, const double *x);
/* The Euclidean norm, without overflow or underflow on the way. */
double vector_norm(int n, const double *x);
bool vector_is_finite(int n, const double *x);
/* The first place of the greatest value, or -1 when none exceeds `floor`. */
int vector_argmax(int n, const double *x, double floor);
/* (x, y) = (c x + s y, c y - s x) */
void vector_rotate(int n, double c, double s, double *restrict x, double *restrict y);

static inline void vector_fill(int n, double value, double *x) {
    for (int i = 0; i < n; i++)
        x[i] = value;
}

static inline void vector_copy(int n, const double *from, double *to) {
    if (n > 0)
        memcpy(to, from, (size_t)n * sizeof *to);
}

/* The power of two that brings a positive size into [1, 2), or 1 for size 0. Scaling by it is
 * exact. */
static inline double unit_scale(double size) {
    if (!(size > 0 && size < INFINITY))
        return 1;
    int exponent = ilogb(size);
    return ldexp(1, exponent < -1022 ? 1022 : -exponent);
}

/* Sets each NaN to 0, and returns how many there were. The vector may be NULL. */
int vector_zero_missing(int count, double *values);

#endif
