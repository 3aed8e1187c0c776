/* Data such as 0.1 are not exact in binary, so an answer that is 3 on paper comes out a few units
 * of the last digit away. */
#ifndef PERIGEE_MODEL_TIDY_H
#define PERIGEE_MODEL_TIDY_H

#include <math.h>

/* The part of a value, or of its unit, that the rounding of the data may explain. */
#define TIDY_NOISE 4e-15

/* The nearest decimal of up to six places, if it is within `noise`, and `noise` is so small that
 * this is unlikely by chance. Otherwise the value itself. */
static inline double tidy(double value, double noise) {
    double whole = rint(value);
    if (fabs(value - whole) <= noise && noise < 1e-3)
        return whole;
    double decimal = rint(value * 1e6) / 1e6;
    return fabs(value - decimal) <= noise && noise < 1e-8 ? decimal : value;
}

#endif
