/* Models whose answers are known, and the changes that must leave those answers as they are. All
 * data are whole numbers until the last change, so no rounding blurs what is known. */
#ifndef PERIGEE_TESTS_KNOWN_H
#define PERIGEE_TESTS_KNOWN_H

#include "planted.h"

typedef enum {
    KNOWN_LP,
    KNOWN_SEMIDEFINITE,
    KNOWN_DEFINITE,
    KNOWN_INFEASIBLE,
    KNOWN_UNBOUNDED,
    KNOWN_RING,      /* periodic rows, or a periodic H, whose entries add up to 0 */
    KNOWN_RISING,    /* the nearest rising curve to some readings */
    KNOWN_TRANSPORT, /* one row is the sum of others, so the duals may be of any size */
    KNOWN_CONTROL,   /* a plant whose optimal path dies away to almost 0 */
    KNOWN_FAMILIES
} KnownFamily;

typedef struct {
    Model model; /* its constant is 0 unless one was added */
    Status status;
    double *x;    /* an optimum, or else some point of the right size */
    double *unit; /* of each column: what a 1 of the whole numbers has become */
    double objective_unit;
    double weight;       /* of the heavy terms, or 0 */
    double conditioning; /* how much the changes magnify the rounding of the data */
    bool is_definite;    /* so that x is the only optimum */
    bool has_decimals;   /* which doubles do not hold */
} Known;

Known known_model(KnownFamily family, Random *random);
/* The objective at x, and the sum of the sizes of its terms. Neither has the constant. */
double known_objective(const Known *known, double *terms);

/* The changes, in the order in which they may be made. */

/* Adds heavy terms that the optimum minimises already: up to 1e8 times a square or an equation. */
void add_weights(Known *known, Random *random);
/* By up to 1e6 in each column. */
void move_origin(Known *known, Random *random);
/* Copies of the model, enough to be folded, and rows that tie three together. */
void add_symmetry(Known *known, Random *random);
/* Rows that the optimum satisfies, with so many entries in all. If they are `alike` they differ in
 * one entry, and otherwise each has a few. Not for an unbounded model. */
void add_slack_rows(Known *known, int entries, bool are_alike, Random *random);
/* Two dear columns, and variable bounds that tie every other column to them. The optimum satisfies
 * those with both at 0, some as equations. Not for an unbounded model. */
void add_capacities(Known *known, Random *random);
/* Multiplies each row and column by a power of ten of up to so many digits, and the objective too.
 * With 0 digits, all rows are in tenths or hundredths. */
void use_decimal_units(Known *known, int digits, int objective_digits, Random *random);
/* Writes 1e10 to 1e19 of a column's unit for each infinite bound. Not for an unbounded model. */
void add_far_bounds_to(Known *known, Random *random);

#endif
