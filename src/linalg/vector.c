#include "linalg/vector.h"

#include "base/compiler.h"

VECTORISED double vector_dot(int n, const double *x, const double *y) {
    /* Two running sums hide the latency of the addition. */
    int half = n / 2;
    double front = 0, back = n % 2 ? x[n - 1] * y[n - 1] : 0;
#pragma omp simd reduction(+ : front, back)
    for (int i = 0; i < half; i++) {
        front += x[i] * y[i];
        back += x[half + i] * y[half + i];
    }
    return front + back;
}

VECTORISED void vector_add(int n, double a, const double *restrict x, double *restrict y) {
    for (int i = 0; i < n; i++)
        y[i] += a * x[i];
}

VECTORISED void vector_scale(int n, double a, double *x) {
    for (int i = 0; i < n; i++)
        x[i] *= a;
}

VECTORISED double vector_largest(int n, const double *x) {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < n; i++)
        largest = larger(fabs(x[i]), largest);
    return largest;
}

VECTORISED double vector_largest_finite(int n, const double *x) {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < n; i++)
        largest = larger(fabs(x[i]) < INFINITY ? fabs(x[i]) : 0, largest);
    return largest;
}

double vector_norm(int n, const double *x) {
    double squares = vector_dot(n, x, x);
    if (squares > 1e-280 && squares < 1e280)
        return sqrt(squares);
    double scale = unit_scale(vector_largest(n, x));
    squares = 0;
    for (int i = 0; i < n; i++)
        squares += (scale * x[i]) * (scale * x[i]);
    return sqrt(squares) / scale;
}

VECTORISED bool vector_is_finite(int n, const double *x) {
    double zero = 0;
#pragma omp simd reduction(+ : zero)
    for (int i = 0; i < n; i++)
        zero += 0 * x[i];
    return zero == 0;
}

VECTORISED int vector_argmax(int n, const double *x, double floor) {
    double greatest = floor;
#pragma omp simd reduction(max : greatest)
    for (int i = 0; i < n; i++)
        greatest = larger(x[i], greatest);
    if (!(greatest > floor))
        return -1;
    int first = n;
#pragma omp simd reduction(min : first)
    for (int i = 0; i < n; i++)
        first = smaller_int(first, x[i] == greatest ? i : n);
    return first < n ? first : -1;
}

VECTORISED void vector_rotate(int n, double c, double s, double *restrict x, double *restrict y) {
    for (int i = 0; i < n; i++) {
        double turned = c * x[i] + s * y[i];
        y[i] = c * y[i] - s * x[i];
        x[i] = turned;
    }
}

int vector_zero_missing(int count, double *values) {
    int missing = 0;
    for (int k = 0; values && k < count; k++) {
        missing += isnan(values[k]) != 0;
        values[k] = isnan(values[k]) ? 0 : values[k];
    }
    return missing;
}
