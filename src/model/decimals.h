/* The numbers of a model as its file has them, for exact proofs. A reader computes with doubles as
 * always, and beside each keeps the formula that gives it from the decimals of the file. Nothing is
 * evaluated here. Wherever a Decimals is taken, NULL means that only the doubles are wanted. */
#ifndef PERIGEE_MODEL_DECIMALS_H
#define PERIGEE_MODEL_DECIMALS_H

#include "base/pool.h"
#include "base/span.h"
#include <math.h>

typedef struct {
    double value;
    int formula; /* k for formula k - 1, and -k for its negative; 0 if the double is exact */
} Decimal;

typedef enum { FORMULA_TEXT, FORMULA_SUM, FORMULA_PRODUCT, FORMULA_QUOTIENT } FormulaKind;

typedef struct {
    FormulaKind kind;
    union {
        size_t text;        /* where it begins in Decimals.texts; it has no sign */
        Decimal operand[2]; /* their formulas come before this one */
    };
} Formula;

typedef struct {
    int row, col;
    Decimal number;
} DecimalEntry;

typedef struct {
    Pool pool;
    Formula *formula;
    char *texts; /* each ends with a null character */
    size_t formulas, formula_capacity, text_size, text_capacity;

    /* The model's numbers. One that the model's double no longer equals was changed since. */
    Decimal constant, *cost, *lower, *upper, *row_lower, *row_upper;
    DecimalEntry *entry; /* of A, in any order; those in one place add up */
    size_t entries, entry_capacity;
    bool is_quadratic; /* even if the doubles of H cancel */
} Decimals;

/* When memory runs out these two mark the pool, and return the double alone. */

/* `value` is what the text reads as. */
Decimal decimals_add_text(Decimals *decimals, Span text, double value);
Decimal decimals_add_formula(Decimals *decimals, FormulaKind kind, Decimal a, Decimal b,
                             double value);

static inline Decimal decimal_of(double value) {
    return (Decimal){value, 0};
}

static inline bool decimal_is_zero(Decimal a) {
    return a.value == 0 && a.formula == 0;
}

/* a, or with a negative sign -a. */
static inline Decimal decimal_signed(double sign, Decimal a) {
    return sign < 0 ? (Decimal){-a.value, -a.formula} : a;
}

static inline Decimal decimal_formula(Decimals *decimals, FormulaKind kind, Decimal a, Decimal b,
                                      double value) {
    return decimals ? decimals_add_formula(decimals, kind, a, b, value) : decimal_of(value);
}

static inline Decimal decimal_sum(Decimals *decimals, Decimal a, Decimal b) {
    return decimal_formula(decimals, FORMULA_SUM, a, b, a.value + b.value);
}

static inline Decimal decimal_difference(Decimals *decimals, Decimal a, Decimal b) {
    return decimal_sum(decimals, a, decimal_signed(-1, b));
}

static inline Decimal decimal_product(Decimals *decimals, Decimal a, Decimal b) {
    return decimal_formula(decimals, FORMULA_PRODUCT, a, b, a.value * b.value);
}

static inline Decimal decimal_quotient(Decimals *decimals, Decimal a, Decimal b) {
    return decimal_formula(decimals, FORMULA_QUOTIENT, a, b, a.value / b.value);
}

#endif
