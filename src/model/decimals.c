#include "model/decimals.h"

#include <float.h>
#include <limits.h>

static Decimal append(Decimals *decimals, Formula formula, double value) {
    Pool *pool = &decimals->pool;
    pool->failed |= decimals->formulas == INT_MAX;
    if (pool->failed ||
        !RESERVE(pool, decimals->formula, decimals->formula_capacity, decimals->formulas + 1))
        return decimal_of(value);
    decimals->formula[decimals->formulas++] = formula;
    return (Decimal){value, (int)decimals->formulas};
}

Decimal decimals_add_text(Decimals *decimals, Span text, double value) {
    /* No two decimals of up to DBL_DIG digits round to the same double. */
    bool is_small_integer = text.length <= DBL_DIG && value == floor(value) && fabs(value) < 1e15;
    if (is_small_integer || value == 0 || isinf(value))
        return decimal_of(value);
    if (!is_digit(text.text[0]) && text.text[0] != '.')
        text = (Span){text.text + 1, text.length - 1};
    size_t begin = decimals->text_size, length = (size_t)text.length;
    if (!RESERVE(&decimals->pool, decimals->texts, decimals->text_capacity, begin + length + 1))
        return decimal_of(value);
    memcpy(decimals->texts + begin, text.text, length);
    decimals->texts[begin + length] = '\0';
    decimals->text_size += length + 1;
    return decimal_signed(value,
                          append(decimals, (Formula){FORMULA_TEXT, .text = begin}, fabs(value)));
}

static bool is_unit(Decimal a) {
    return a.formula == 0 && fabs(a.value) == 1;
}

/* Most sums have only one term, and most products a sign for a factor. */
Decimal decimals_add_formula(Decimals *decimals, FormulaKind kind, Decimal a, Decimal b,
                             double value) {
    if (kind == FORMULA_QUOTIENT && isinf(b.value))
        return decimal_of(NAN); /* which the reader refuses, where 0 would pass for exact */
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
