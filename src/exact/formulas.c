#include "exact/formulas.h"

#include "base/limits.h"
#include "exact/exact.h"
#include <stdlib.h>

/* digits / 10^places in lowest terms, for up to 19 places. Only 2 and 5 can cancel. */
static void set_short_decimal(mpq_t number, unsigned long digits, long places) {
    unsigned long power = 1;
    for (; places > 0; places--) {
        if (digits % 2 == 0)
            digits /= 2;
        else
            power *= 2;
        if (digits % 5 == 0)
            digits /= 5;
        else
            power *= 5;
    }
    mpq_set_ui(number, digits, power);
}

/* The reader has seen that the text is a number, of limited length and size. */
static void parse_decimal(const char *text, mpq_t number) {
    mpz_ptr digits = mpq_numref(number), power = mpq_denref(number);
    long exponent = 0;
    bool is_past_point = false;
    mpz_set_ui(digits, 0);
    /* A word takes 19 digits at a time. */
    while (is_digit(*text) || *text == '.') {
        unsigned long word = 0, shift = 1;
        for (; (is_digit(*text) || *text == '.') && shift < 10000000000000000000UL; text++) {
            if (*text == '.') {
                is_past_point = true;
                continue;
            }
            word = 10 * word + (unsigned long)(*text - '0');
            shift *= 10;
            exponent -= is_past_point;
        }
        mpz_mul_ui(digits, digits, shift);
        mpz_add_ui(digits, digits, word);
    }
    if (*text)
        exponent += strtol(text + 1, NULL, 10);
    if (mpz_fits_ulong_p(digits) && exponent <= 0 && exponent >= -19) {
        set_short_decimal(number, mpz_get_ui(digits), -exponent);
        return;
    }
    mpz_ui_pow_ui(power, 10, (unsigned long)labs(exponent));
    if (exponent > 0) {
        mpz_mul(digits, digits, power);
        mpz_set_ui(power, 1);
    }
    mpq_canonicalize(number);
}

static void parse_text(const char *text, mpq_t number) {
    if (!strchr(text, '/')) {
        parse_decimal(text, number);
        return;
    }
    mpq_set_str(number, text, 10);
    mpq_canonicalize(number);
}

void formulas_evaluate(const Formulas *formulas, Decimal decimal, mpq_t number) {
    if (decimal.formula == 0) {
        if (fabs(decimal.value) < 1e18 && decimal.value == floor(decimal.value))
            mpq_set_si(number, (long)decimal.value, 1); /* which is faster */
        else
            mpq_set_d(number, decimal.value);
        return;
    }
    int k = abs(decimal.formula) - 1;
    const Formula *formula = &formulas->decimals->formula[k];
    if (formula->kind == FORMULA_TEXT)
        parse_text(formulas->decimals->texts + formula->text, number);
    else
        mpq_set(number, formulas->result[k]);
    if (decimal.formula < 0)
        mpq_neg(number, number);
}

static void calculate(FormulaKind kind, mpq_t result, const mpq_t operand) {
    if (kind == FORMULA_QUOTIENT && mpq_sgn(operand) == 0) {
        (void)FAIL(arena_error(), "the model divides by a number that is exactly 0");
        arena_abandon();
    }
    if (kind == FORMULA_SUM)
        mpq_add(result, result, operand);
    else if (kind == FORMULA_PRODUCT)
        mpq_mul(result, result, operand);
    else
        mpq_div(result, result, operand);
    if (mpz_sizeinbase(mpq_numref(result), 2) + mpz_sizeinbase(mpq_denref(result), 2) >
        MAX_EXACT_BITS) {
        (void)FAIL(arena_error(),
                   "the model computes a fraction of more than %d bits, the limit of --exact",
                   MAX_EXACT_BITS);
        arena_abandon();
    }
    arena_poll(10 * product_work(mpq_denref(result)));
}

Formulas formulas_of(const Decimals *decimals) {
    size_t count = decimals ? decimals->formulas : 0;
    Formulas formulas = {decimals, ALLOCATE(mpq_t, count)};
    mpq_t operand;
    mpq_init(operand);
    for (size_t k = 0; k < count; k++) {
        const Formula *formula = &decimals->formula[k];
        if (formula->kind == FORMULA_TEXT)
            continue;
        mpq_init(formulas.result[k]);
        formulas_evaluate(&formulas, formula->operand[0], formulas.result[k]);
        formulas_evaluate(&formulas, formula->operand[1], operand);
        calculate(formula->kind, formulas.result[k], operand);
    }
    return formulas;
}

typedef struct {
    const Decimals *decimals;
    Names *texts;
} Listing;

static void list_notes(void *argument) {
    const Listing *self = argument;
    Formulas formulas = formulas_of(self->decimals);
    mpq_t number;
    mpq_init(number);
    for (size_t k = 0; k < self->decimals->notes; k++) {
        formulas_evaluate(&formulas, self->decimals->note[k].number, number);
        char *text = ALLOCATE(char, bits_of(mpq_numref(number)) + bits_of(mpq_denref(number)) + 3);
        arena_require(names_append(self->texts, span_of(mpq_get_str(text, 10, number))));
        arena_release(text);
    }
}

bool exact_list_notes(const Decimals *decimals, Names *texts, Error *error) {
    return arena_run(list_notes, &(Listing){decimals, texts}, NULL, error);
}
