/* What a method logs besides the measures that all have: the quantities of its paper. */
#ifndef PERIGEE_METHODS_QUANTITIES_H
#define PERIGEE_METHODS_QUANTITIES_H

/* In the order of the columns of the log. docs/logs.md says what each means. */
typedef enum {
    NO_QUANTITY,
    LOG_EPSILON,
    LOG_GAMMA,
    LOG_DUAL_OBJECTIVE,
    LOG_ALPHA,
    LOG_DAMPED,
    LOG_MU,
    LOG_MERIT,
    LOG_NEGATIVE,
    LOG_INFEASIBILITY,
    LOG_SWEEPS,
    LOG_FACE,
    LOG_CANDIDATES,
    LOG_ACTIVE,
    LOG_ENTERING,
    LOG_LEAVING,
    LOG_CRITICAL,
    LOG_DIRECTION,
    LOG_RADIUS,
    LOG_TOUCHING,
    LOG_BLOCKING,
    LOG_BIG_M,
    LOG_ROUND,
    QUANTITY_KEYS
} QuantityKey;

typedef enum {
    QUANTITY_REAL,
    QUANTITY_COUNT,
    QUANTITY_TRUTH,    /* 0 or 1 */
    QUANTITY_CHOICE,   /* a place in `choices` */
    QUANTITY_VARIABLE, /* see logged_column and logged_row; 0 for none */
} QuantityKind;

typedef struct {
    const char *name;
    QuantityKind kind;
    const char *const *choices;
} QuantitySpec;

extern const QuantitySpec quantity_specs[QUANTITY_KEYS];

typedef struct {
    QuantityKey key;
    double value;
} Quantity;

enum { MAX_QUANTITIES = 7 };

/* A list ends at its first NO_QUANTITY, or when it is full. */
typedef struct {
    Quantity item[MAX_QUANTITIES];
} Quantities;

void quantities_add(Quantities *list, QuantityKey key, double value);
/* NULL if the list lacks the key. */
Quantity *quantities_find(Quantities *list, QuantityKey key);
/* Replaces each column or row that the list names by what `map` makes of it. */
void quantities_rename(Quantities *list, int (*map)(const void *state, int logged),
                       const void *state);

/* Columns count up from 1 and rows down from -1, so a name needs no model to be understood. An
 * index of -1 gives 0. */
static inline int logged_column(int j) {
    return j + 1;
}

static inline int logged_row(int i) {
    return -(i + 1);
}

/* For variable v of a model with so many columns, or for -1. */
static inline int logged_variable(int v, int cols) {
    return v < cols ? logged_column(v) : logged_row(v - cols);
}

#endif
