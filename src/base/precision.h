/* What double precision can resolve. Tolerances that are one of these ideas use its name; the
 * others are named where they are used. */
#ifndef PERIGEE_BASE_PRECISION_H
#define PERIGEE_BASE_PRECISION_H

/* The most that writing a number as a double changes it by, relatively. */
#define LAST_DIGIT 2e-16

/* Errors of a sum, relative to the size of its terms. ROUNDING is what one rounding of each term
 * explains. NOISE is what a few steps of arithmetic leave of a number that should be 0.
 * CANCELLATION is what the roundings of a whole solve explain. */
#define ROUNDING 1e-15
#define NOISE 1e-14
#define CANCELLATION 1e-13

/* A squared pivot below this part of its diagonal entry is taken for zero. */
#define SINGULAR_PIVOT 1e-13
/* About sqrt(SINGULAR_PIVOT): inner products cannot resolve a smaller distance of a unit vector
 * from a span. */
#define DEPENDENT_BY_PRODUCTS 3e-7
/* A unit vector that is at least this far from a span can join an orthogonal factor at no risk. */
#define CLEARLY_INDEPENDENT 1e-10

#endif
