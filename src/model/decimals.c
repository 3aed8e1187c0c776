#include "model/decimals.h"

#include <float.h>
#include <limits.h>
#include <stdlib.h>

static Decimal append(Decimals *decimals, Formula formula, double value) {
    Pool *pool = &decimals->pool;
    pool->failed |= decimals->formulas == INT_MAX;
    if (pool->failed ||
        !RESERVE(pool, decimals->formula, decimals->formula_capacity, decimals->formulas + 1))
        return decimal_of(value);
    decimals->formula[decimals->formulas++] = formula;
    return (Decimal){value, (int)decimals->formulas};
}

Decimal decimals_add_fraction(Decimals *decimals, Span text, double value) {
    double sign = text.text[0] == '-' ? -1 : 1;
    if (!is_digit(text.text[0]) && text.text[0] != '.')
        text = (Span){text.text + 1, text.length - 1};
    size_t begin = decimals->text_size, length = (size_t)text.length;
    if (!RESERVE(&decimals->pool, decimals->texts, decimals->text_capacity, begin + length + 1))
        return decimal_of(value);
    memcpy(decimals->texts + begin, text.text, length);
    decimals->texts[begin + length] = '\0';
    decimals->text_size += length + 1;
    return decimal_signed(sign,
                          append(decimals, (Formula){FORMULA_TEXT, .text = begin}, sign * value));
}

Decimal decimals_add_text(Decimals *decimals, Span text, double value) {
    /* No two decimals of up to DBL_DIG digits round to the same double. */
    bool is_small_integer = text.length <= DBL_DIG && value == floor(value) && fabs(value) < 1e15;
    if (is_small_integer || value == 0 || isinf(value))
        return decimal_of(value);
    if (text.text[0] == '-')
        text = (Span){text.text + 1, text.length - 1};
    return decimal_signed(value, decimals_add_fraction(decimals, text, fabs(value)));
}

static bool is_unit(Decimal a) {
    return a.formula == 0 && fabs(a.value) == 1;
}

/* Makes no formula for a sum with 0, or a product with 0, 1 or -1, which are the common cases. */
Decimal decimals_add_formula(Decimals *decimals, FormulaKind kind, Decimal a, Decimal b,
                             double value) {
    if (kind == FORMULA_QUOTIENT && isinf(b.value))
        return decimal_of(NAN); /* the reader refuses NaN; 0 would pass for exact */
    if (!isfinite(a.value) || !isfinite(b.value) || !isfinite(value))
        return decimal_of(value);
    if (kind == FORMULA_SUM && (decimal_is_zero(a) || decimal_is_zero(b)))
        return decimal_is_zero(a) ? b : a;
    if (kind == FORMULA_PRODUCT && (decimal_is_zero(a) || decimal_is_zero(b)))
        return decimal_of(0);
    if (kind == FORMULA_PRODUCT && (is_unit(a) || is_unit(b)))
        return is_unit(a) ? decimal_signed(a.value, b) : decimal_signed(b.value, a);
    return append(decimals, (Formula){kind, .operand = {a, b}}, value);
}

void decimals_add_note(Decimals *decimals, Place place, Decimal number, bool is_term) {
    size_t k = decimals->notes;
    if (RESERVE(&decimals->pool, decimals->note, decimals->note_capacity, k + 1))
        decimals->note[decimals->notes++] = (Note){place, is_term, k, number};
}

static int compare_places(const void *one, const void *other) {
    Place a = ((const Note *)one)->place, b = ((const Note *)other)->place;
    if (a.col != b.col)
        return a.col < b.col ? -1 : 1;
    if (a.row != b.row)
        return a.row < b.row ? -1 : 1;
    return (int)a.kind - (int)b.kind;
}

static int compare_notes(const void *one, const void *other) {
    int by_place = compare_places(one, other);
    if (by_place != 0)
        return by_place;
    return ((const Note *)one)->order < ((const Note *)other)->order ? -1 : 1;
}

void decimals_settle(Decimals *decimals) {
    Note *note = decimals->note;
    size_t kept = 0;
    if (decimals->notes > 0)
        qsort(note, decimals->notes, sizeof *note, compare_notes);
    for (size_t k = 0; k < decimals->notes;) {
        Note whole = {note[k].place, false, kept, note[k].number};
        for (k++; k < decimals->notes && compare_places(&note[k], &whole) == 0; k++) {
            whole.is_term = note[k].is_term;
            whole.number = whole.is_term ? decimal_sum(decimals, whole.number, note[k].number)
                                         : note[k].number;
        }
        if (whole.number.formula != 0)
            note[kept++] = whole;
    }
    decimals->notes = decimals->settled = kept;
}

Decimal decimals_find(const Decimals *decimals, Place place, double value) {
    const Note *note = NULL;
    if (decimals && decimals->settled > 0)
        note = bsearch(&(Note){place}, decimals->note, decimals->settled, sizeof *note,
                       compare_places);
    return note && note->number.value == value ? note->number : decimal_of(value);
}
