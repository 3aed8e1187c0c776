/* Random models whose answer is known by construction. */
#ifndef PERIGEE_TESTS_PLANTED_H
#define PERIGEE_TESTS_PLANTED_H

#include "analysis/answer.h"
#include "base/random.h"
#include "solve/catalogue.h"
#include "solve/solve.h"

typedef enum { LINEAR, SEMIDEFINITE, DEFINITE } Curvature;

/* Where the entries of A are: anywhere, next to the diagonal, or two of opposite signs in a column.
 */
typedef enum { SCATTERED, BANDED, NETWORK } Pattern;

typedef struct {
    int rows, cols;
    double density;
    Curvature curvature;
    bool degenerate;     /* some active bounds have zero duals */
    bool rank_deficient; /* some rows and columns are multiples of others */
    Pattern pattern;
    double margin; /* by which a model is infeasible or unbounded; 0 for 1 */
    double *point; /* or NULL; gets the planted x */
} Recipe;

/* A named model with every kind of bound and row, of either sense. Entries are small integers, so
 * that the planted point is exactly optimal. Returns its objective. */
double plant_optimum(Model *model, Recipe recipe, Random *random);
/* The same with one more row, which contradicts a combination of the others. */
void plant_infeasible(Model *model, Recipe recipe, Random *random);
/* A feasible model with a direction of endless gain. */
void plant_unbounded(Model *model, Recipe recipe, Random *random);

/* A small recipe that varies with the seed. */
Recipe any_recipe(Random *random, Curvature curvature);
/* Scales rows and columns by powers of two, so that the planted point stays exact. */
void change_units(Model *model, Random *random);

/* How many models a property is tried on: $SEEDS, or 60. */
int seeds(void);
SolveOptions options_for(const Method *method);
Solution solve_expecting(Status status, const Model *model, const SolveOptions *options, int seed);

#endif
