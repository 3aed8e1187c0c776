/* A transform restates a model in a form that suits a method better, and knows the way back for
 * points and rays. Transforms are applied to a Chain one after another:
 *
 *     chain_start(&chain, model);
 *     transform_minimise(&chain);  transform_trim(&chain, ...);  transform_scale(&chain, ...);
 *     ... solve chain.model ...
 *     chain_back(&chain, point);
 *
 * A new transform is one such function. It changes chain->model, and pushes its Transform. */
#ifndef PERIGEE_TRANSFORM_TRANSFORM_H
#define PERIGEE_TRANSFORM_TRANSFORM_H

#include "model/model.h"

/* Values, row duals and reduced costs, each with room for the largest model of the chain, or NULL.
 * In a ray, x is a direction or y a Farkas vector, and their lengths do not matter. */
typedef struct {
    double *x, *y, *z;
    bool is_ray;
} PrimalDual;

/* Each map works in place. */
typedef struct {
    void (*back)(const void *state, PrimalDual point);
    void (*forward)(const void *state, PrimalDual start); /* NULL if it leaves a start as it is */
    const void *state;                                    /* in the chain's pool */
    /* For each new column and row, the old one that it stands for; NULL if they keep their numbers.
     */
    const int *col_origin, *row_origin;
} Transform;

enum { MAX_TRANSFORMS = 10 };

typedef struct {
    Pool pool;
    Model model;  /* after the transforms so far */
    bool is_copy; /* otherwise it shares the arrays of the first model, which must outlive it */
    /* The objective of the first model is constant + that of this one / objective_factor. */
    double constant, objective_factor;
    bool needs_reduced_costs; /* a transform cannot go back without z */
    Transform transform[MAX_TRANSFORMS];
    int count;
} Chain;

void chain_start(Chain *chain, const Model *model);
/* The same with a model that the chain may change, and frees. */
void chain_start_owning(Chain *chain, const Model *model);
void chain_free(Chain *chain);
/* Takes a point or a ray of chain->model to the first model. */
void chain_back(const Chain *chain, PrimalDual point);
/* The number in the first model of a column or a row of chain->model. A column that a transform has
 * added gets a number beyond those of the first model. */
int chain_column_origin(const Chain *chain, int j);
int chain_row_origin(const Chain *chain, int i);
/* Replaces a start of the first model by a copy that is mapped to chain->model. The chain must not
 * contain presolve. Either vector may be NULL. False when memory runs out. */
bool chain_take_start(Chain *chain, const double **x, const double **y);

/* The rest is for the transforms. They return false when memory runs out. */

/* Lets a transform change chain->model in place. */
bool chain_own_model(Chain *chain);
/* Takes over a new model. */
void chain_replace_model(Chain *chain, const Model *model);
void chain_push(Chain *chain, Transform transform);

#endif
