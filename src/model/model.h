/* A linear or quadratic program:
 *
 *     minimise or maximise   constant + c'x + x'Hx/2
 *     subject to             row_lower <= Ax <= row_upper,   lower <= x <= upper.
 *
 * Duals satisfy c + Hx = A'y + z. In a minimisation a positive dual belongs to a lower bound. */
#ifndef PERIGEE_MODEL_MODEL_H
#define PERIGEE_MODEL_MODEL_H

#include "base/error.h"
#include "base/names.h"
#include "linalg/sparse.h"
#include "model/decimals.h"

/* The two usual spellings of an infinite bound. */
#define INFINITE_BOUND 1e20
#define LARGER_INFINITE_BOUND 1e30

/* From this size a bound is likely to stand for infinity. */
#define FAR_BOUND 1e8
/* An entry this small beside its row is likely what rounding left of a zero, as cos(pi/2) is. */
#define RESIDUE 1e-14

enum { MINIMISE = 1, MAXIMISE = -1 };

typedef struct {
    Pool pool;
    int rows, cols;
    int sense;
    double constant;
    double *cost, *lower, *upper;
    double *row_lower, *row_upper;
    Sparse a;
    Sparse h; /* both triangles; without entries in an LP */

    /* Only a model from a file has the rest. */
    char *name, *objective_name;
    Names row_names, col_names;
    bool *integer;
    Decimals *decimals; /* or NULL if each double stands for itself */
} Model;

/* x = col * scaled x;   scaled row = row * row;   scaled objective = objective * objective. */
typedef struct {
    int cols, rows;
    double *col, *row; /* `row` is NULL where the rows are not scaled */
    double objective;
} Scaling;

typedef struct {
    int rows, cols;
    Offset entries; /* of A */
} ModelSize;

static inline ModelSize model_size(const Model *model) {
    return (ModelSize){model->rows, model->cols, sparse_count(&model->a)};
}

static inline bool model_is_quadratic(const Model *model) {
    return sparse_count(&model->h) > 0;
}

/* A minimisation with zero costs, x >= 0, rows equal to 0, no entries in A or H, and room for this
 * many. Functions that make a model return false when memory runs out; free it in either case. */
bool model_create(Model *model, int rows, int cols, size_t a_capacity, size_t h_capacity);
/* A copy without names. */
bool model_copy(Model *copy, const Model *model);
/* Gives the model a name, and its rows and columns numbered ones. */
bool model_name_all(Model *model, const char *name, const char *row_prefix, const char *col_prefix);
void model_free(Model *model);

double model_objective(const Model *model, const double *x);
/* The size of the largest entry of c and of a semidefinite H. */
double model_largest_cost(const Model *model);
/* The unit of the objective, or of each row: 1, or its largest coefficient if that is smaller. */
static inline double unit_of_size(double largest) {
    return largest > 0 ? smaller(1, largest) : 1;
}
double model_objective_unit(const Model *model);
void model_row_units(const Model *model, double *unit);
/* z = c + Hx - A'y */
void model_reduced_costs(const Model *model, const double *x, const double *y, double *z);
/* The bound that a user's number stands for: infinity from INFINITE_BOUND on. A number strictly
 * between INFINITE_BOUND and LARGER_INFINITE_BOUND may be meant as finite, so it stays finite for
 * an exact proof, and otherwise becomes infinite with a warning. `file` may be NULL. */
double bound_as_meant(double number, bool is_for_proof, Warnings *warnings, const char *file,
                      long line);
/* The first column whose bounds admit no value, or cols plus the first such row, or -1. */
int model_crossed_bounds(const Model *model);
/* How many integer columns are not fixed at a whole number, and the first of them. */
int model_loose_integers(const Model *model, int *first);

/* Variable v is column v, or for v >= cols the activity of row v - cols. */
static inline double model_lower(const Model *model, int v) {
    return v < model->cols ? model->lower[v] : model->row_lower[v - model->cols];
}
static inline double model_upper(const Model *model, int v) {
    return v < model->cols ? model->upper[v] : model->row_upper[v - model->cols];
}
/* The bound that a dual of this sign belongs to, in a minimisation. */
static inline double model_bound_facing(const Model *model, int v, double dual) {
    return dual > 0 ? model_lower(model, v) : model_upper(model, v);
}
static inline void model_set_bounds(Model *model, int v, double lower, double upper) {
    *(v < model->cols ? &model->lower[v] : &model->row_lower[v - model->cols]) = lower;
    *(v < model->cols ? &model->upper[v] : &model->row_upper[v - model->cols]) = upper;
}

#endif
