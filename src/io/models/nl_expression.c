#include "io/models/nl_expression.h"

#include "base/machine.h"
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

/* Scaling or collecting a term uses this much of terms_left; making one uses 1. */
#define VISIT 0.1

/* A sum that is still being read is first collected when it has this many terms. */
enum { FEW_TERMS = 1 << 16 };

/* An operation that awaits operands. Pyomo nests a recurrence one level for each step, so these are
 * kept on an explicit stack: recursion could overflow. */
typedef struct Operation {
    int code;
    int operands;         /* that are yet to end */
    size_t begin, middle; /* in the stack: of its first operand, and of its last */
    size_t collected;     /* the terms that a sum had when it was last collected */
} Operation;

/* A short file can ask for a great many terms, so they are counted before they are made. */
static bool make_room(Expander *self, double terms) {
    Terms *stack = &self->stack;
    if ((self->terms_left -= terms) < 0)
        return BAD(
            "the expressions multiply out to more terms than the limit for a file of this size");
    if ((double)stack->count + terms <= (double)stack->capacity)
        return true;
    if (!machine_can_hold(3 * sizeof(Term) * ((double)stack->count + terms), "the expression",
                          self->builder->reading.error))
        return error_locate(self->builder->reading.error, self->builder->file, self->builder->line);
    return RESERVE(&stack->pool, stack->entry, stack->capacity, stack->count + (size_t)terms) ||
           NO_MEMORY();
}

static void push(Expander *self, int i, int j, Decimal value) {
    self->stack.entry[self->stack.count++] = (Term){smaller_int(i, j), larger_int(i, j), value};
}

static Decimal times(const Expander *self, Decimal a, Decimal b) {
    return decimal_product(self->builder->decimals, a, b);
}

static int one(const Expander *self) {
    return self->builder->model->cols;
}

static bool push_one_term(Expander *self, int variable, Decimal value) {
    if (!make_room(self, 1))
        return false;
    push(self, variable, one(self), value);
    return true;
}

bool nl_push_variable(Expander *self, int variable, Decimal factor) {
    int k = variable - one(self);
    if (k < 0)
        return push_one_term(self, variable, factor);
    if (self->end[k] == 0)
        return BAD("variable %d is used before it is defined", variable);
    if (!make_room(self, (double)(self->end[k] - self->begin[k])))
        return false;
    for (const Term *term = self->defined.entry + self->begin[k];
         term < self->defined.entry + self->end[k]; term++)
        push(self, term->row, term->col, times(self, factor, term->number));
    return true;
}

static int by_place(const void *left, const void *right) {
    const Term *a = left, *b = right;
    if (a->col != b->col)
        return a->col - b->col;
    if (a->row != b->row)
        return a->row - b->row;
    return (a->number.value > b->number.value) - (a->number.value < b->number.value);
}

static void collect_by_sorting(Expander *self, size_t begin) {
    Terms *stack = &self->stack;
    Term *term = stack->entry;
    size_t end = stack->count;
    qsort(term + begin, end - begin, sizeof *term, by_place);
    stack->count = begin;
    for (size_t k = begin; k < end; k++) {
        if (k + 1 < end && term[k + 1].row == term[k].row && term[k + 1].col == term[k].col)
            term[k + 1].number =
                decimal_sum(self->builder->decimals, term[k + 1].number, term[k].number);
        else if (!decimal_is_zero(term[k].number))
            term[stack->count++] = term[k];
    }
}

static bool collect_by_counting(Expander *self, size_t begin) {
    Terms *stack = &self->stack;
    int size = one(self) + 1;
    Triplets terms = {.count = stack->count - begin};
    terms.entry = NEW_UNSET(&terms.pool, Triplet, terms.count);
    for (size_t k = 0; terms.entry && k < terms.count; k++) {
        Term term = stack->entry[begin + k];
        terms.entry[k] = (Triplet){term.row, term.col, term.number.value};
    }
    Sparse sum;
    bool done = terms.entry && sparse_from_triplets(&sum, size, size, &terms, NULL, &terms.pool);
    stack->count = begin;
    for (int j = 0; done && j < size; j++)
        for (Offset p = sum.start[j]; p < sum.start[j + 1]; p++)
            push(self, sum.index[p], j, decimal_of(sum.value[p]));
    pool_free(&terms.pool);
    return done || NO_MEMORY();
}

/* With more terms than variables, a counting sort is faster than qsort, but it keeps no
 * decimals. */
bool nl_collect(Expander *self, size_t begin) {
    size_t count = self->stack.count - begin;
    self->terms_left -= VISIT * (double)count;
    if (count > (size_t)one(self) + 1 && !self->builder->decimals)
        return collect_by_counting(self, begin);
    if (count > 0)
        collect_by_sorting(self, begin);
    return true;
}

bool nl_define(Expander *self, int variable) {
    int k = variable - one(self);
    if (!nl_collect(self, 0) ||
        (self->stack.count == 0 && !push_one_term(self, one(self), decimal_of(0))))
        return false;
    Terms *defined = &self->defined;
    if (!RESERVE(&defined->pool, defined->entry, defined->capacity,
                 defined->count + self->stack.count))
        return NO_MEMORY();
    memcpy(defined->entry + defined->count, self->stack.entry, self->stack.count * sizeof(Term));
    self->begin[k] = defined->count;
    self->end[k] = defined->count += self->stack.count;
    self->stack.count = 0;
    return true;
}

static void scale(Expander *self, size_t begin, Decimal factor) {
    self->terms_left -= VISIT * (double)(self->stack.count - begin);
    for (size_t k = begin; k < self->stack.count; k++)
        self->stack.entry[k].number = times(self, self->stack.entry[k].number, factor);
}

static int degree(const Expander *self, size_t begin, size_t end) {
    int most = 0;
    for (const Term *term = self->stack.entry + begin; term < self->stack.entry + end; term++)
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
    Term *term = self->stack.entry;
    for (const Term *a = term + begin; a < term + middle; a++)
        for (const Term *b = is_square ? a : term + other; b < term + end; b++) {
            /* Of the four factors of a * b at least two are x[n] = 1, and those come last in each
             * term. */
            int second;
            if (a->col < one(self))
                second = a->col;
            else if (b->col < one(self))
                second = b->col;
            else
                second = larger_int(a->row, b->row);
            Decimal product = times(self, a->number, b->number);
            if (is_square && a != b)
                product = times(self, product, decimal_of(2));
            push(self, smaller_int(a->row, b->row), second, product);
        }
    memmove(term + begin, term + end, (self->stack.count - end) * sizeof *term);
    self->stack.count -= end - begin;
    return true;
}

/* Takes the collected polynomial from `begin` off the stack, if it is a constant. */
static bool pop_constant(Expander *self, size_t begin, Decimal *value) {
    if (degree(self, begin, self->stack.count) > 0)
        return false;
    *value = self->stack.count > begin ? self->stack.entry[begin].number : decimal_of(0);
    self->stack.count = begin;
    return true;
}

/* Only a whole power of a rational number is sure to be rational. */
static bool push_exact_power(Expander *self, Decimal base, Decimal exponent) {
    enum { HIGHEST = 1000 };
    if (exponent.value != floor(exponent.value) || exponent.formula ||
        fabs(exponent.value) > HIGHEST)
        return BAD("a number is raised to the power %g, and --exact takes only whole powers up "
                   "to %d",
                   exponent.value, HIGHEST);
    Decimal power = decimal_of(1);
    for (int k = 0; k < fabs(exponent.value); k++)
        power = times(self, power, base);
    if (exponent.value < 0)
        power = decimal_quotient(self->builder->decimals, decimal_of(1), power);
    self->terms_left -= fabs(exponent.value);
    return push_one_term(self, one(self), power);
}

static bool raise_to_power(Expander *self, size_t begin, Decimal exponent) {
    Decimal base;
    if (decimal_is_zero(exponent))
        self->stack.count = begin;
    if (pop_constant(self, begin, &base)) {
        if (self->builder->decimals)
            return push_exact_power(self, base, exponent);
        return push_one_term(self, one(self), decimal_of(pow(base.value, exponent.value)));
    }
    if (exponent.formula || (exponent.value != 1 && exponent.value != 2))
        return BAD("a variable is raised to the power %g; " SCOPE, exponent.value);
    return exponent.value == 1 || multiply(self, begin, self->stack.count, true);
}

/* Both operands are on the stack, collected. */
static bool combine(Expander *self, int operation, size_t begin, size_t middle) {
    Decimal constant;
    if (!pop_constant(self, middle, &constant))
        return operation == TIMES ? multiply(self, begin, middle, false)
                                  : BAD("a variable is in %s; " SCOPE,
                                        operation == DIVIDE ? "a divisor" : "an exponent");
    if (operation == DIVIDE && constant.value == 0)
        return BAD("an expression is divided by 0");
    for (size_t k = begin; operation == DIVIDE && k < middle; k++)
        self->stack.entry[k].number =
            decimal_quotient(self->builder->decimals, self->stack.entry[k].number, constant);
    if (operation == TIMES)
        scale(self, begin, constant);
    return operation == TIMES || operation == DIVIDE || raise_to_power(self, begin, constant);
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

static bool open_operation(Expander *self, int code) {
    int operands = 2;
    if (code == SUM) {
        if (!nl_next_record(self->scanner) || !nl_index(self->scanner, INT32_MAX, &operands))
            return false;
    } else if (code == NEGATE || code == SQUARE) {
        operands = 1;
    } else if (code > DIVIDE && code != POWER && code != CONSTANT_POWER) {
        return refuse_operation(self, code);
    }
    if (operands == 0)
        return true;
    if (!RESERVE(&self->stack.pool, self->open, self->open_capacity, self->depth + 1))
        return NO_MEMORY();
    self->open[self->depth++] = (Operation){code, operands, self->stack.count, self->stack.count};
    return true;
}

/* After each operand but the last. A long sum of squares has far more terms than its result, so
 * they are collected on the way. */
static bool end_operand(Expander *self, Operation *it) {
    bool is_long_sum =
        it->code == SUM && self->stack.count - it->begin >= 4 * it->collected + FEW_TERMS;
    bool is_factor = it->code != SUM && it->code != PLUS && it->code != MINUS;
    if ((is_long_sum || is_factor) && !nl_collect(self, it->begin))
        return false;
    if (is_long_sum)
        it->collected = self->stack.count - it->begin;
    it->middle = self->stack.count;
    return true;
}

/* Whether the operation is a constant times an expression. The expression then need not be
 * collected, which in a recurrence would sort its terms at each step. */
static bool is_multiple(const Expander *self, Operation it) {
    return it.code == TIMES && it.middle == it.begin + 1 && degree(self, it.begin, it.middle) == 0;
}

static bool close_operation(Expander *self, Operation it) {
    if (it.code == MINUS || it.code == NEGATE)
        scale(self, it.middle, decimal_of(-1));
    if (it.code == SUM || it.code == PLUS || it.code == MINUS || it.code == NEGATE)
        return true;
    if (is_multiple(self, it)) {
        Term *first = self->stack.entry + it.begin;
        scale(self, it.middle, first->number);
        *first = self->stack.entry[--self->stack.count];
        return true;
    }
    if (!nl_collect(self, it.middle))
        return false;
    if (it.code == SQUARE)
        return raise_to_power(self, it.begin, decimal_of(2));
    return combine(self, it.code, it.begin, it.middle);
}

/* Pushes the terms of a constant or a variable, or opens an operation. */
static bool read_node(Expander *self) {
    NlScanner *scanner = self->scanner;
    char letter;
    int index;
    Decimal value;
    if (!nl_next_letter(scanner, &letter))
        return false;
    switch (letter) {
    case 'n':
    case 's':
    case 'l':
        return nl_decimal(scanner, letter, &value) && push_one_term(self, one(self), value);
    case 'v':
        return nl_index(scanner, one(self) + self->definable, &index) &&
               nl_push_variable(self, index, decimal_of(1));
    case 'o':
        return nl_index(scanner, INT32_MAX, &index) && open_operation(self, index);
    default:
        return nl_refuse_record(scanner, letter, "an expression");
    }
}

/* After an operand has ended: closes each open operation that now has all its operands. */
static bool end_operands(Expander *self) {
    for (; self->depth > 0; self->depth--) {
        Operation *innermost = &self->open[self->depth - 1];
        if (--innermost->operands > 0)
            return end_operand(self, innermost);
        if (!close_operation(self, *innermost) || !make_room(self, 0))
            return false;
    }
    return true;
}

bool nl_push_expression(Expander *self) {
    do {
        size_t depth = self->depth;
        if (!read_node(self) || (self->depth == depth && !end_operands(self)))
            return false;
    } while (self->depth > 0);
    return true;
}
