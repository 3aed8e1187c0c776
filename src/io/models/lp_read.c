/* The CPLEX LP format, by recursive descent. Line breaks may fall anywhere but inside a token. */
#include "io/models/builder.h"

#include "io/models/lp_lexer.h"
#include <math.h>
#include <stdio.h>

enum { OBJECTIVE = -1 };
enum { HAS_LOWER = 1, HAS_UPPER = 2 }; /* column marks */

typedef struct {
    Builder builder;
    Model *model;
    Lexer lexer;
    Pool pool;
    Span *label; /* of each row; empty where it has none */
    size_t label_capacity;
    Names labels;
} Reader;

#define BAD(...) BAD_INPUT(&reader->builder, __VA_ARGS__)
#define NO_MEMORY() builder_out_of_memory(&reader->builder)

static const Token *token(const Reader *reader) {
    return &reader->lexer.token;
}
static bool at(const Reader *reader, TokenKind kind) {
    return token(reader)->kind == kind;
}
static bool at_symbol(const Reader *reader, char symbol) {
    return at(reader, TOKEN_SYMBOL) && token(reader)->text.text[0] == symbol;
}
static bool at_comparison(const Reader *reader) {
    return at(reader, TOKEN_LESS) || at(reader, TOKEN_GREATER) || at(reader, TOKEN_EQUAL);
}
static bool at_section_end(const Reader *reader) {
    return at(reader, TOKEN_END_OF_FILE) || token(reader)->kind >= TOKEN_MINIMISE;
}

static bool at_infinity(const Reader *reader) {
    return at(reader, TOKEN_NAME) &&
           (span_is(token(reader)->text, "inf") || span_is(token(reader)->text, "infinity"));
}

static void advance(Reader *reader) {
    lexer_advance(&reader->lexer);
    reader->builder.line = token(reader)->line;
}

static bool expected(Reader *reader, const char *what) {
    const char *hint = "";
    if (at_symbol(reader, ','))
        hint = "; write decimals with a point";
    else if (at_symbol(reader, ';'))
        hint = "; lp_solve's format is not supported, only CPLEX LP";
    if (at(reader, TOKEN_END_OF_FILE))
        return BAD("expected %s, but the file ends", what);
    return BAD("expected %s, not '%.*s'%s", what, QUOTED(token(reader)->text), hint);
}

/* The product of any signs here, or 0 if there are none. */
static double read_signs(Reader *reader) {
    double sign = 0;
    for (; at(reader, TOKEN_SIGN); advance(reader))
        sign = (sign == 0 ? 1 : sign) * token(reader)->value;
    return sign;
}

static bool number_here(Reader *reader, Decimal *number) {
    return builder_number(&reader->builder, token(reader)->text, token(reader)->value, number);
}

/* A signed number or infinity. */
static bool read_value(Reader *reader, Decimal *value) {
    double sign = read_signs(reader);
    Decimal size = decimal_of(INFINITY);
    if (!at(reader, TOKEN_NUMBER) && !at_infinity(reader))
        return expected(reader, "a number");
    if (at(reader, TOKEN_NUMBER) && !number_here(reader, &size))
        return false;
    *value = builder_bound(&reader->builder, decimal_signed(sign, size));
    advance(reader);
    return true;
}

/* If a value comes next, gives the token after it. Nothing is consumed. */
static bool peek_past_value(Reader *reader, Token *after) {
    if (!at(reader, TOKEN_SIGN) && !at(reader, TOKEN_NUMBER) && !at_infinity(reader))
        return false;
    Lexer here = reader->lexer;
    read_signs(reader);
    bool found = at(reader, TOKEN_NUMBER) || at_infinity(reader);
    advance(reader);
    *after = *token(reader);
    reader->lexer = here;
    reader->builder.line = here.token.line;
    return found;
}

/* As in "3 <= x". */
static bool at_leading_value(Reader *reader) {
    Token after;
    return peek_past_value(reader, &after) && after.kind >= TOKEN_LESS && after.kind <= TOKEN_EQUAL;
}

static bool at_last_value(Reader *reader) {
    Token after;
    return peek_past_value(reader, &after) &&
           (after.kind == TOKEN_LABEL || after.kind >= TOKEN_MINIMISE);
}

/* Names may hold brackets, commas and slashes, so a mistake such as 2(x + y) or x/2 parses as a
 * name. */
static bool looks_like_arithmetic(Span name) {
    int depth = 0;
    bool found = false;
    for (int k = 0; k < name.length; k++) {
        const char *p = name.text + k;
        depth += (strchr("([{", *p) != NULL) - (strchr(")]}", *p) != NULL);
        found |= depth == 0 &&
                 (*p == ',' || (*p == '/' && is_digit(p[1])) || memcmp(p, "\xe2\x88\x92", 3) == 0);
    }
    return found || depth != 0;
}

static int read_column(Reader *reader) {
    if (!at(reader, TOKEN_NAME)) {
        expected(reader, "a column's name");
        return -1;
    }
    Span name = token(reader)->text;
    int before = reader->model->cols, j = builder_column(&reader->builder, name);
    if (j == before && looks_like_arithmetic(name))
        WARN(&reader->builder,
             "'%.*s' is read as one column's name; the format has no ( ), / or lists",
             QUOTED(name));
    advance(reader);
    return j;
}

/* The number here, or 1 if there is none, with this sign. */
static bool read_coefficient(Reader *reader, double sign, Decimal *coefficient) {
    *coefficient = decimal_of(sign);
    if (!at(reader, TOKEN_NUMBER))
        return true;
    if (!number_here(reader, coefficient))
        return false;
    *coefficient = decimal_signed(sign, *coefficient);
    if (isinf(coefficient->value))
        return BAD("the coefficient '%.*s' is infinite", QUOTED(token(reader)->text));
    advance(reader);
    if (!at_symbol(reader, '*'))
        return true;
    advance(reader);
    return at(reader, TOKEN_NAME) || expected(reader, "a column's name");
}

static bool read_two(Reader *reader) {
    advance(reader);
    if (!at(reader, TOKEN_NUMBER) || token(reader)->value != 2)
        return expected(reader, "2");
    advance(reader);
    return true;
}

/* One term of the bracket, which is x'Hx. Its entry goes in the lower triangle. */
static bool read_quadratic_term(Reader *reader, double sign) {
    int i, j;
    Decimal coefficient;
    if (!read_coefficient(reader, sign, &coefficient) || (i = j = read_column(reader)) < 0)
        return false;
    if (at_symbol(reader, '^')) {
        if (!read_two(reader))
            return false;
    } else {
        if (!at_symbol(reader, '*'))
            return expected(reader, "^ 2 or * and a column");
        advance(reader);
        if ((i = read_column(reader)) < 0)
            return false;
    }
    if (i != j)
        coefficient = decimal_quotient(reader->builder.decimals, coefficient, decimal_of(2));
    return builder_add_quadratic(&reader->builder, larger_int(i, j), smaller_int(i, j),
                                 coefficient);
}

static bool read_bracket(Reader *reader, double outer_sign) {
    advance(reader);
    for (bool first = true; !at_symbol(reader, ']'); first = false) {
        double sign = read_signs(reader);
        if (sign == 0 && !first)
            return expected(reader, "+, - or ]");
        if (!read_quadratic_term(reader, sign < 0 ? -outer_sign : outer_sign))
            return false;
    }
    advance(reader);
    return at_symbol(reader, '/') ? read_two(reader)
                                  : expected(reader, "/ 2 after the objective's bracket");
}

static bool read_term(Reader *reader, int row, double sign, Decimal *constant) {
    if (at_symbol(reader, '['))
        return row == OBJECTIVE ? read_bracket(reader, sign)
                                : BAD("quadratic constraints are not supported: only the objective "
                                      "may have a bracket");
    bool has_number = at(reader, TOKEN_NUMBER);
    Decimal coefficient;
    if (!read_coefficient(reader, sign, &coefficient))
        return false;
    if (has_number && !at(reader, TOKEN_NAME)) {
        *constant = decimal_sum(reader->builder.decimals, *constant, coefficient);
        return true;
    }
    int j = read_column(reader);
    if (j < 0)
        return false;
    if (at_symbol(reader, '^') || at_symbol(reader, '*'))
        return BAD("a product of columns belongs inside [ ] / 2 in the objective");
    if (row != OBJECTIVE)
        return builder_add_entry(&reader->builder, row, j, coefficient);
    builder_add_cost(&reader->builder, j, coefficient);
    return true;
}

/* Adds the terms to a row or to the objective, and the bare numbers to *constant. */
static bool read_expression(Reader *reader, int row, Decimal *constant) {
    for (bool first = true; !at_section_end(reader) && !at_comparison(reader); first = false) {
        double sign = read_signs(reader);
        if (sign == 0 && !first)
            return expected(reader,
                            row == OBJECTIVE ? "+, - or Subject To" : "+, - or a comparison");
        if (!read_term(reader, row, sign < 0 ? -1 : 1, constant))
            return false;
    }
    return true;
}

/* Applies "expression KIND value", or with `reversed`, "value KIND expression". Returns which sides
 * it set, as HAS_LOWER and HAS_UPPER. */
static int compare(TokenKind kind, bool reversed, Decimal value, Decimal *lower, Decimal *upper) {
    int sides = HAS_UPPER;
    if (kind == TOKEN_EQUAL)
        sides = HAS_LOWER | HAS_UPPER;
    else if ((kind == TOKEN_LESS) == reversed)
        sides = HAS_LOWER;
    if (sides & HAS_LOWER)
        *lower = value;
    if (sides & HAS_UPPER)
        *upper = value;
    return sides;
}

/* The comparisons around an expression: each is absent where its kind is TOKEN_END_OF_FILE. */
typedef struct {
    TokenKind before, after;
    Decimal left, right;
} Sides;

static bool read_left_side(Reader *reader, Sides *sides) {
    *sides = (Sides){TOKEN_END_OF_FILE, TOKEN_END_OF_FILE};
    if (!at_leading_value(reader))
        return true;
    if (!read_value(reader, &sides->left))
        return false;
    sides->before = token(reader)->kind;
    advance(reader);
    return true;
}

static bool read_right_side(Reader *reader, Sides *sides) {
    if (!at_comparison(reader))
        return sides->before || expected(reader, "<=, >= or =");
    sides->after = token(reader)->kind;
    if (sides->before && (sides->before != sides->after || sides->after == TOKEN_EQUAL))
        return BAD("two comparisons must both be <= or both be >=");
    advance(reader);
    return read_value(reader, &sides->right);
}

static int apply_sides(Sides sides, Decimal *lower, Decimal *upper) {
    int marks = 0;
    if (sides.before)
        marks |= compare(sides.before, true, sides.left, lower, upper);
    if (sides.after)
        marks |= compare(sides.after, false, sides.right, lower, upper);
    return marks;
}

static bool read_label(Reader *reader, int row) {
    if (!RESERVE(&reader->pool, reader->label, reader->label_capacity, row + 1))
        return NO_MEMORY();
    reader->label[row] = span_of("");
    if (!at(reader, TOKEN_LABEL))
        return true;
    int before = reader->labels.count,
        number = names_intern(&reader->labels, reader->label[row] = token(reader)->text);
    if (number < before)
        return number < 0 ? NO_MEMORY()
                          : BAD("row '%.*s' is declared twice", QUOTED(token(reader)->text));
    advance(reader);
    return true;
}

static bool read_constraint(Reader *reader) {
    int row = builder_row(&reader->builder);
    Sides sides;
    Decimal constant = {0}, lower = decimal_of(-INFINITY), upper = decimal_of(INFINITY);
    if (row < 0 || !read_label(reader, row) || !read_left_side(reader, &sides))
        return false;
    if (sides.before &&
        at_last_value(reader)) { /* "0 >= -5", as some write a row without entries */
        constant = sides.left;
        sides = (Sides){.after = sides.before};
        if (!read_value(reader, &sides.right))
            return false;
    } else if (!read_expression(reader, row, &constant) || !read_right_side(reader, &sides)) {
        return false;
    }
    if (!isfinite(constant.value))
        return BAD("the constants add up to more than a double can hold");
    if (!token(reader)->starts_line && !at(reader, TOKEN_LABEL) && !at_section_end(reader)) {
        if (at(reader, TOKEN_SIGN) && token(reader)->text.text[1] == '>')
            return BAD("indicator constraints are not supported");
        return expected(reader, "a new line after the right-hand side, which must be one number");
    }
    sides.left = decimal_difference(reader->builder.decimals, sides.left, constant);
    sides.right = decimal_difference(reader->builder.decimals, sides.right, constant);
    apply_sides(sides, &lower, &upper);
    if (lower.value > upper.value)
        return BAD("the row's lower side is above its upper side");
    builder_set_sides(&reader->builder, row, lower, upper);
    return true;
}

static bool read_bound(Reader *reader) {
    Builder *builder = &reader->builder;
    Sides sides;
    int j;
    if (!read_left_side(reader, &sides) || (j = read_column(reader)) < 0)
        return false;
    if (!sides.before && at(reader, TOKEN_NAME) && span_is(token(reader)->text, "free")) {
        sides = (Sides){TOKEN_LESS, TOKEN_LESS, decimal_of(-INFINITY), decimal_of(INFINITY)};
        advance(reader);
    } else if (!read_right_side(reader, &sides)) {
        return false;
    }
    Decimal lower = {0}, upper = {0};
    int marks = apply_sides(sides, &lower, &upper);
    if (marks & HAS_LOWER)
        builder_set_lower(builder, j, lower);
    if (marks & HAS_UPPER)
        builder_set_upper(builder, j, upper);
    builder->column_marks[j] |= (unsigned char)marks;
    return true;
}

static bool read_integer(Reader *reader, bool binary) {
    Model *model = reader->model;
    int j = read_column(reader);
    if (j < 0)
        return false;
    model->integer[j] = true;
    if (binary && model->lower[j] < 0)
        builder_set_lower(&reader->builder, j, decimal_of(0));
    if (binary && model->upper[j] >= 1)
        builder_set_upper(&reader->builder, j, decimal_of(1));
    return true;
}

static bool read_item(Reader *reader, TokenKind section) {
    switch (section) {
    case TOKEN_CONSTRAINTS:
        return read_constraint(reader);
    case TOKEN_BOUNDS:
        return read_bound(reader);
    case TOKEN_GENERALS:
    case TOKEN_BINARIES:
        return read_integer(reader, section == TOKEN_BINARIES);
    case TOKEN_SEMICONTINUOUS:
        return BAD("semi-continuous columns are not supported");
    case TOKEN_USER_CUTS:
        return BAD("user cuts are not supported: move them under Subject To, or remove them");
    default:
        return BAD("special ordered sets (SOS) are not supported");
    }
}

static bool read_objective(Reader *reader) {
    Model *model = reader->model;
    if (at_symbol(reader, '/') || (at(reader, TOKEN_LABEL) && lp_is_keyword(token(reader)->text)))
        return BAD("this looks like lp_solve's format, which is not supported; write CPLEX LP or "
                   "MPS, as with lp_solve -S1 -parse -wfmps");
    if (!at(reader, TOKEN_MINIMISE) && !at(reader, TOKEN_MAXIMISE))
        return expected(reader, "Minimize or Maximize");
    model->sense = at(reader, TOKEN_MAXIMISE) ? MAXIMISE : MINIMISE;
    advance(reader);
    if (at(reader, TOKEN_LABEL)) {
        if (!builder_name(&reader->builder, &model->objective_name, token(reader)->text))
            return false;
        advance(reader);
    }
    Decimal constant = {0};
    if (!read_expression(reader, OBJECTIVE, &constant))
        return false;
    builder_set_constant(&reader->builder, constant);
    return at_section_end(reader) || expected(reader, "Subject To");
}

/* A row without a label is called c and its number, with underscores added until that is new. */
static bool name_rows(Reader *reader) {
    for (int i = 0; i < reader->model->rows; i++) {
        char made[64];
        Span name = reader->label[i];
        if (name.length == 0) {
            name = (Span){made, snprintf(made, sizeof made, "c%d", i + 1)};
            while (name.length < (int)sizeof made && names_find(&reader->labels, name) >= 0)
                made[name.length++] = '_';
        }
        if (!names_append(&reader->model->row_names, name))
            return NO_MEMORY();
    }
    return true;
}

static bool read_sections(Reader *reader) {
    Model *model = reader->model;
    if (!read_objective(reader))
        return false;
    while (!at(reader, TOKEN_END)) {
        TokenKind section = token(reader)->kind;
        if (section == TOKEN_END_OF_FILE)
            return BAD("the file ends without End, so it may have been cut short");
        if (section == TOKEN_MINIMISE || section == TOKEN_MAXIMISE)
            return BAD("a second objective is not supported");
        for (advance(reader); !at_section_end(reader);)
            if (!read_item(reader, section))
                return false;
    }
    advance(reader);
    if (!at(reader, TOKEN_END_OF_FILE))
        return BAD("there is more text after End; if a column is called 'end', rename it");
    if ((reader->builder.line = reader->lexer.constant_line) > 0)
        WARN(&reader->builder,
             "GLPK wrote the objective's constant as a comment, so it is left out; "
             "add it to the objective");
    reader->builder.line = 0;
    for (int j = 0; j < model->cols; j++)
        if (model->upper[j] < 0 && !(reader->builder.column_marks[j] & HAS_LOWER))
            WARN(&reader->builder,
                 "column '%.80s' has a negative upper bound and keeps its lower bound of 0; write "
                 "-inf <= to free it",
                 names_get(&model->col_names, j));
    if (reader->lexer.problem_name.text &&
        !builder_name(&reader->builder, &model->name, reader->lexer.problem_name))
        return false;
    return name_rows(reader) && builder_finish(&reader->builder, QUADRATIC_TRIANGLE, false);
}

bool lp_read(Model *model, const Text *text, Reading reading) {
    Reader reader = {.model = model, .lexer = lexer_start(text)};
    bool done = builder_start(&reader.builder, model, text, reading);
    reader.builder.line = token(&reader)->line;
    done = done && read_sections(&reader);
    builder_free(&reader.builder);
    names_free(&reader.labels);
    pool_free(&reader.pool);
    return done;
}
