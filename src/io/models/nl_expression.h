/* The expressions of AMPL's .nl files, multiplied out to polynomials of degree 2 at most. */
#ifndef PERIGEE_IO_MODELS_NL_EXPRESSION_H
#define PERIGEE_IO_MODELS_NL_EXPRESSION_H

#include "io/models/nl_scanner.h"

/* number x[row] x[col] with row <= col, where x[n] stands for 1 and n is the number of columns. */
typedef struct {
    int row, col;
    Decimal number;
} Term;

typedef struct {
    Pool pool;
    Term *entry;
    size_t count, capacity;
} Terms;

/* Each expression leaves its terms on top of the stack. */
typedef struct {
    Builder *builder;
    NlScanner *scanner;
    Terms stack;
    Terms defined;       /* the terms of the defined variables */
    size_t *begin, *end; /* each one's range in `defined`, or end 0 if unset; in stack.pool */
    int definable;
    double terms_left;      /* that may yet be made */
    struct Operation *open; /* operations that await operands, innermost last; in stack.pool */
    size_t depth, open_capacity;
} Expander;

/* Reads an expression from the records that follow. */
bool nl_push_expression(Expander *self);
/* Variables from n on are defined ones. */
bool nl_push_variable(Expander *self, int variable, Decimal factor);
/* Adds like terms together, from this place in the stack on. */
bool nl_collect(Expander *self, size_t begin);
/* Empties the stack into a defined variable. */
bool nl_define(Expander *self, int variable);

#endif
