/* The numbers of a model as its file or its caller gave them, for exact proofs. All code computes
 * with doubles. For each double that is not exact, a note keeps the formula that gives the true
 * number. Nothing is evaluated here. Wherever a Decimals is taken, NULL means that only doubles are
 * wanted.
 *
 * A note applies only while the model still has the double that it was made for. So changing a
 * number needs no update here, and changing it back makes the note apply again. A change of the
 * rows or columns goes through model_edit, which renumbers the notes. */
#ifndef PERIGEE_MODEL_DECIMALS_H
#define PERIGEE_MODEL_DECIMALS_H

#include "base/compiler.h"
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
        size_t text;        /* where it begins in Decimals.texts; a decimal or p/q, with no sign */
        Decimal operand[2]; /* their formulas come before this one */
    };
} Formula;

typedef enum { NUMBER_COEFFICIENT, NUMBER_LOWER, NUMBER_UPPER } NumberKind;

/* Where a number is in a model. A cost and a column's bound have no row, a row's side has no
 * column, and the constant has neither. */
enum { NO_INDEX = -1 };
typedef struct {
    NumberKind kind;
    int row, col;
} Place;

typedef struct {
    Place place;
    bool is_term; /* it is added to the earlier ones of its place, and does not replace them */
    size_t order; /* in which the notes were made */
    Decimal number;
} Note;

typedef struct {
    Pool pool;
    Formula *formula;
    char *texts; /* each ends with a null character */
    size_t formulas, formula_capacity, text_size, text_capacity;
    Note *note;
    size_t notes, note_capacity;
    size_t settled;    /* the length of the prefix of `note` that is sorted by place */
    bool is_quadratic; /* even if the doubles of H cancel */
} Decimals;

/* When memory runs out, the functions below set pool.failed, and those that return a Decimal return
 * the double without a formula. */

/* `value` is what the text reads as. */
Decimal decimals_add_text(Decimals *decimals, Span text, double value);
/* The text is p or p/q. It is always kept, even if `value` is exact. */
Decimal decimals_add_fraction(Decimals *decimals, Span text, double value);
Decimal decimals_add_formula(Decimals *decimals, FormulaKind kind, Decimal a, Decimal b,
                             double value);
void decimals_add_note(Decimals *decimals, Place place, Decimal number, bool is_term);

/* Leaves one note for each place that needs one, in the order of the places. A note that sums
 * several terms keeps `is_term`. */
void decimals_settle(Decimals *decimals);
/* The number that a model's double at this place stands for, by the notes that are settled. */
Decimal decimals_find(const Decimals *decimals, Place place, double value);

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
    return decimal_formula(decimals, FORMULA_SUM, a, b,
                           add_datum(a.value, b.value, fabs(a.value) + fabs(b.value)));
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
