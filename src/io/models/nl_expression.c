#include "io/models/nl_expression.h"

#include "base/machine.h"
#include "io/text/number.h"
#include <stdlib.h>

/* Gay, "Writing .nl Files", Sandia report 2005-7907P, Tables 4 to 6. */
enum {
    PLUS = 0,
    MINUS = 1,
    TIMES = 2,
    DIVIDE = 3,
    POWER = 5,
    NEGATE = 16,
    SUM = 54,
    CONSTANT_POWER = 76,
    SQUARE = 77
};

#define BAD(...) BAD_INPUT(self->builder, __VA_ARGS__)
#define NO_MEMORY() builder_out_of_memory(self->builder)
#define SCOPE                                                                                      \
    "perigee solves only models with linear constraints and a linear or quadratic objective"

bool nl_next_line(Expander *self, Span *line) {
    if (!lines_next(self->lines, line))
        return BAD("the file ends early; it may have been cut short");
    self->builder->line = self->lines->number;
    const char *comment = memchr(line->text, '#', (size_t)line->length);
    *line = span_trimmed(comment ? span_between(line->text, comment) : *line);
    return true;
}

bool nl_number(Expander *self, Span *line, double *value) {
    Span word = span_next_word(line);
    return number_parse(word, value) || BAD("expected a number, not '%.*s'", QUOTED(word));
}

bool nl_index(Expander *self, Span *line, double limit, int *index) {
    double value;
    if (!nl_number(self, line, &value))
        return false;
    if (!(value >= 0 && value < limit && value == floor(value)))
        return BAD("expected a whole number from 0 and below %.0f, not %g", limit, value);
    *index = (int)value;
    return true;
}

/* A short file can ask for a great many terms, so they are counted before they are made. */
static bool make_room(Expander *self, double terms) {
    Triplets *stack = &self->stack;
    if ((self->terms_left -= terms) < 0)
        return BAD(
            "the expressions multiply out to more terms than the limit for a file of this size");
    if ((double)stack->count + terms <= (double)stack->capacity)
        return true;
    if (!machine_can_hold(3 * sizeof(Triplet) * ((double)stack->count + terms), "the expression",
                          self->builder->reading.error))
        return error_locate(self->builder->reading.error, self->builder->file, self->builder->line);
    return RESERVE(&stack->pool, stack->entry, stack->capacity, stack->count + (size_t)terms) ||
           NO_MEMORY();
}

static void push(Expander *self, int i, int j, double value) {
    self->stack.entry[self->stack.count++] = (Triplet){smaller_int(i, j), larger_int(i, j), value};
}

static int one(const Expander *self) {
    return self->builder->model->cols;
}

static bool push_one_term(Expander *self, int variable, double value) {
    if (!make_room(self, 1))
        return false;
    push(self, variable, one(self), value);
    return true;
}

bool nl_push_variable(Expander *self, int variable, double factor) {
    int k = variable - one(self);
    if (k < 0)
        return push_one_term(self, variable, factor);
    if (self->end[k] == 0)
        return BAD("variable %d is used before it is defined", variable);
    if (!make_room(self, (double)(self->end[k] - self->begin[k])))
        return false;
    for (const Triplet *term = self->defined.entry + self->begin[k];
         term < self->defined.entry + self->end[k]; term++)
        push(self, term->row, term->col, factor * term->value);
    return true;
}

static int by_place(const void *left, const void *right) {
    const Triplet *a = left, *b = right;
    if (a->col != b->col)
        return a->col - b->col;
    if (a->row != b->row)
        return a->row - b->row;
    return (a->value > b->value) - (a->value < b->value);
}

static void collect_by_sorting(Triplets *stack, size_t begin) {
    Triplet *term = stack->entry;
    size_t end = stack->count;
    qsort(term + begin, end - begin, sizeof *term, by_place);
    stack->count = begin;
    for (size_t k = begin; k < end; k++) {
        if (k + 1 < end && term[k + 1].row == term[k].row && term[k + 1].col == term[k].col)
            term[k + 1].value += term[k].value;
        else if (term[k].value != 0)
            term[stack->count++] = term[k];
    }
}

/* With more terms than variables, counting is faster than sorting. */
bool nl_collect(Expander *self, size_t begin) {
    Triplets *stack = &self->stack;
    int size = one(self) + 1;
    if (stack->count - begin <= (size_t)size) {
        if (stack->count > begin)
            collect_by_sorting(stack, begin);
        return true;
    }
    Triplets terms = {.entry = stack->entry + begin, .count = stack->count - begin};
    Sparse sum;
    bool done = sparse_from_triplets(&sum, size, size, &terms, NULL, &terms.pool);
    stack->count = begin;
    for (int j = 0; done && j < size; j++)
        for (Offset p = sum.start[j]; p < sum.start[j + 1]; p++)
            push(self, sum.index[p], j, sum.value[p]);
    pool_free(&terms.pool);
    return done || NO_MEMORY();
}

bool nl_define(Expander *self, int variable) {
    int k = variable - one(self);
    if (!nl_collect(self, 0) || (self->stack.count == 0 && !push_one_term(self, one(self), 0)))
        return false;
    self->begin[k] = self->defined.count;
    for (const Triplet *term = self->stack.entry; term < self->stack.entry + self->stack.count;
         term++)
        if (!builder_entry(self->builder, &self->defined, term->row, term->col, term->value))
            return false;
    self->end[k] = self->defined.count;
    self->stack.count = 0;
    return true;
}

static void scale(Expander *self, size_t begin, double factor) {
    for (size_t k = begin; k < self->stack.count; k++)
        self->stack.entry[k].value *= factor;
}

static int degree(const Expander *self, size_t begin, size_t end) {
    int most = 0;
    for (const Triplet *term = self->stack.entry + begin; term < self->stack.entry + end; term++)
        most = larger_int(most, (term->row < one(self)) + (term->col < one(self)));
    return most;
}

/* Replaces the two polynomials from `begin` and from `middle` with their product. Without a second,
 * the first is squared. */
static bool multiply(Expander *self, size_t begin, size_t middle, bool is_square) {
    size_t end = self->stack.count, other = is_square ? begin : middle;
    if (degree(self, begin, middle) + degree(self, other, end) > 2)
        return BAD("a product here has a degree above 2; " SCOPE);
    if (!make_room(self, (double)(middle - begin) *
                             (is_square ? (double)(end - other + 1) / 2 : (double)(end - other))))
        return false;
    Triplet *term = self->stack.entry;
    for (const Triplet *a = term + begin; a < term + middle; a++)
        for (const Triplet *b = is_square ? a : term + other; b < term + end; b++) {
            /* Two of the four factors are 1, and those come last in each term. */
            int second;
            if (a->col < one(self))
                second = a->col;
            else if (b->col < one(self))
                second = b->col;
            else
                second = larger_int(a->row, b->row);
            push(self, smaller_int(a->row, b->row), second,
                 (is_square && a != b ? 2 : 1) * a->value * b->value);
        }
    memmove(term + begin, term + end, (self->stack.count - end) * sizeof *term);
    self->stack.count -= end - begin;
    return true;
}

static bool push_node(Expander *self, int depth);

static bool push_collected(Expander *self, int depth) { // NOLINT(misc-no-recursion): NL_DEEPEST
    size_t begin = self->stack.count;
    return push_node(self, depth) && nl_collect(self, begin);
}

/* Takes the collected polynomial from `begin` off the stack, if it is a constant. */
static bool pop_constant(Expander *self, size_t begin, double *value) {
    if (degree(self, begin, self->stack.count) > 0)
        return false;
    *value = self->stack.count > begin ? self->stack.entry[begin].value : 0;
    self->stack.count = begin;
    return true;
}

static bool raise_to_power(Expander *self, size_t begin, double exponent) {
    double base;
    if (exponent == 0)
        self->stack.count = begin;
    if (pop_constant(self, begin, &base))
        return push_one_term(self, one(self), pow(base, exponent));
    return exponent == 1 ||
           (exponent == 2 ? multiply(self, begin, self->stack.count, true)
                          : BAD("a variable is raised to the power %g; " SCOPE, exponent));
}

/* Both operands are on the stack, collected. */
static bool combine(Expander *self, int operation, size_t begin, size_t middle) {
    double constant;
    if (!pop_constant(self, middle, &constant))
        return operation == TIMES ? multiply(self, begin, middle, false)
                                  : BAD("a variable is in %s; " SCOPE,
                                        operation == DIVIDE ? "a divisor" : "an exponent");
    if (operation == DIVIDE && constant == 0)
        return BAD("an expression is divided by 0");
    for (size_t k = begin; operation == DIVIDE && k < middle; k++)
        self->stack.entry[k].value /= constant;
    if (operation == TIMES)
        scale(self, begin, constant);
    return operation == TIMES || operation == DIVIDE || raise_to_power(self, begin, constant);
}

/* A long sum of squares has far more terms than its result, so they are collected on the way. */
static bool push_sum(Expander *self, int depth) { // NOLINT(misc-no-recursion): NL_DEEPEST
    enum { FEW_TERMS = 1 << 16 };
    size_t begin = self->stack.count, collected = 0;
    Span line;
    int count;
    if (!nl_next_line(self, &line) || !nl_index(self, &line, INT32_MAX, &count))
        return false;
    for (int k = 0; k < count; k++) {
        if (!push_node(self, depth))
            return false;
        if (self->stack.count - begin < 4 * collected + FEW_TERMS)
            continue;
        if (!nl_collect(self, begin))
            return false;
        collected = self->stack.count - begin;
    }
    return true;
}

static bool refuse_operation(Expander *self, int operation) {
    static const char *const names[] = {[4] = "mod",
                                        [6] = "less",
                                        [11] = "min",
                                        [12] = "max",
                                        [13] = "floor",
                                        [14] = "ceil",
                                        [15] = "abs",
                                        [35] = "if",
                                        [37] = "tanh",
                                        [38] = "tan",
                                        [39] = "sqrt",
                                        [40] = "sinh",
                                        [41] = "sin",
                                        [42] = "log10",
                                        [43] = "log",
                                        [44] = "exp",
                                        [45] = "cosh",
                                        [46] = "cos",
                                        [47] = "atanh",
                                        [48] = "atan2",
                                        [49] = "atan",
                                        [50] = "asinh",
                                        [51] = "asin",
                                        [52] = "acosh",
                                        [53] = "acos",
                                        [57] = "round",
                                        [58] = "trunc",
                                        [64] = "a piecewise-linear term",
                                        [78] = "a variable exponent"};
    return operation < COUNT_OF(names) && names[operation]
               ? BAD("the model uses %s; " SCOPE, names[operation])
               : BAD("the model uses the logical or other operation o%d; " SCOPE, operation);
}

// NOLINTNEXTLINE(misc-no-recursion): NL_DEEPEST
static bool push_operation(Expander *self, int operation, int depth) {
    size_t begin = self->stack.count, middle;
    switch (operation) {
    case SUM:
        return push_sum(self, depth);
    case PLUS:
    case MINUS:
    case NEGATE:
        if (operation != NEGATE && !push_node(self, depth))
            return false;
        middle = self->stack.count;
        if (!push_node(self, depth))
            return false;
        if (operation != PLUS)
            scale(self, middle, -1);
        return true;
    case SQUARE:
        return push_collected(self, depth) && raise_to_power(self, begin, 2);
    case TIMES:
    case DIVIDE:
    case POWER:
    case CONSTANT_POWER:
        if (!push_collected(self, depth))
            return false;
        middle = self->stack.count;
        return push_collected(self, depth) && combine(self, operation, begin, middle);
    default:
        return refuse_operation(self, operation);
    }
}

static bool push_node(Expander *self, int depth) { // NOLINT(misc-no-recursion): NL_DEEPEST
    Span line;
    int index;
    double value;
    if (!nl_next_line(self, &line))
        return false;
    if (depth >= NL_DEEPEST)
        return BAD("the expression is nested more than the limit of %d deep", NL_DEEPEST);
    if (line.length == 0)
        return BAD("expected an expression, not an empty line");
    Span rest = {line.text + 1, line.length - 1};
    switch (line.text[0]) {
    case 'n':
    case 's':
    case 'l':
        return nl_number(self, &rest, &value) && push_one_term(self, one(self), value);
    case 'v':
        return nl_index(self, &rest, one(self) + self->definable, &index) &&
               nl_push_variable(self, index, 1);
    case 'o':
        return nl_index(self, &rest, INT32_MAX, &index) && push_operation(self, index, depth + 1);
    default:
        return BAD("expected an expression, not '%.*s'", QUOTED(line));
    }
}

bool nl_push_expression(Expander *self) {
    return push_node(self, 0);
}
