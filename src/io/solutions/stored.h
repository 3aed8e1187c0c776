/* A solution or a basis as it is read from a file, matched to a model by name. */
#ifndef PERIGEE_IO_SOLUTIONS_STORED_H
#define PERIGEE_IO_SOLUTIONS_STORED_H

#include "base/names.h"
#include "model/solution.h"

typedef struct {
    /* Its vectors are NULL where the file has none, and NaN for a name that the file leaves out.
     * Its status and objective are what the file claims; with no claim, inaccurate and NaN. */
    Solution solution;
    const Names *col_names, *row_names;
    const char *file;
    bool omits_zeros;   /* by the custom of its format */
    long unknown_names; /* in the file but not in the model */
    char unknown_example[84];
    long basis_entries; /* how many variables of the model its basis names */
    int next;           /* the place after that of the last name */
} StoredSolution;

/* The place of a name, or -1 once it has been counted as unknown. */
int stored_find(StoredSolution *stored, const Names *names, Span name);
/* Stores a value, making the vector if need be. k may be -1. False when memory runs out. */
bool stored_set(StoredSolution *stored, double **vector, const Names *names, int k, double value);
/* Takes a status by its name, in either case; any other word claims nothing. */
void stored_claim(StoredSolution *stored, Span word);
/* As stored_set, for the basis. A column that is not named is at its lower bound, and a row that is
 * not named is basic. `names` are the columns' or the rows'. */
bool stored_set_basis_status(StoredSolution *stored, const Names *names, int k, BasisStatus status);

#endif
